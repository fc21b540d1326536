//! The rules of docs/architecture.md on who may import whom, checked on the text of the source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path below the crate's root.
type Module = Vec<String>;

/// The code of each module that is not a test, without comments.
fn sources() -> BTreeMap<Module, String> {
    fn gather(folder: &Path, parent: &Module, found: &mut BTreeMap<Module, String>) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap();
            let own = (name != "mod").then(|| name.to_owned());
            let module: Module = parent.iter().cloned().chain(own).collect();
            if name == "tests" || parent.is_empty() && ["lib", "main"].contains(&name) {
                continue;
            } else if path.is_dir() {
                gather(&path, &module, found);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let lines = text.lines().take_while(|line| *line != "mod tests {");
                found.insert(
                    module,
                    lines
                        .map(|line| line.split("//").next().unwrap())
                        .collect::<Vec<_>>()
                        .join("\n"),
                );
            }
        }
    }
    let mut found = BTreeMap::new();
    gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Module::new(), &mut found);
    found
}

/// Every path in `code` that has a `::`, with groups in braces written out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (mut found, mut groups, mut path) = (Vec::new(), Vec::<Vec<&str>>::new(), Vec::new());
    let mut rest = code;
    while let Some(first) = rest.chars().next() {
        let word = rest.len() - rest.trim_start_matches(is_word).len();
        if word > 0 {
            path.push(&rest[..word]);
            rest = &rest[word..];
            if let Some(after) = rest.strip_prefix("::") {
                rest = after;
            } else {
                found.push([groups.concat(), std::mem::take(&mut path)].concat());
            }
            continue;
        }
        match first {
            '{' if !path.is_empty() => groups.push(std::mem::take(&mut path)),
            '}' => drop(groups.pop()),
            _ => path.clear(),
        }
        rest = &rest[first.len_utf8()..];
    }
    found.retain(|path| path.len() > 1);
    found
}

/// The module that declares what `path` names in `from`, following re-exports.
fn resolve(all: &BTreeMap<Module, String>, from: &Module, path: &[&str]) -> Option<Module> {
    let mut at = if path[0] == "crate" { Module::new() } else { from.clone() };
    for (place, &name) in path.iter().enumerate() {
        let child = [&at[..], &[name.to_owned()]].concat();
        match name {
            "crate" | "self" => {}
            "super" => drop(at.pop()),
            _ if all.contains_key(&child) => at = child,
            _ if place == 0 => return None,
            _ if at == *from || at.is_empty() => break,
            _ => {
                let imports =
                    paths(&all[&at]).into_iter().filter(|path| path.last() == Some(&name));
                return imports.filter_map(|path| resolve(all, &at, &path)).next().or(Some(at));
            }
        }
    }
    Some(at)
}

/// The modules that each one uses. The root stands for whatever `lib.rs` re-exports.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let all = sources();
    let used = |module: &Module| {
        paths(&all[module]).iter().filter_map(|path| resolve(&all, module, path)).collect()
    };
    all.keys().map(|module| (module.clone(), used(module))).collect()
}

#[test]
fn each_folder_uses_only_those_above_it_in_the_architecture() {
    let page = include_str!("../docs/architecture.md");
    let table = page.split("\n## ").find(|section| section.starts_with("Folders")).unwrap();
    let cells = table.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').step_by(2)).collect();
    let rank = |module: &Module| order.iter().position(|name| *name == module[0]);
    let imports = imports();
    for name in &order {
        assert!(imports.contains_key(&vec![name.to_string()]), "there is no src/{name}");
    }
    for (module, used) in &imports {
        assert!(rank(module).is_some(), "docs/architecture.md does not list {}", module[0]);
        for other in used {
            assert!(!other.is_empty(), "{module:?} imports through the crate's root");
            assert!(rank(other) <= rank(module), "{module:?} imports {other:?} from below");
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    // A folder's `mod.rs` and its files are one unit.
    imports.iter_mut().for_each(|(module, used)| used.retain(|other| !module.starts_with(other)));
    loop {
        let left: BTreeSet<Module> = imports.keys().cloned().collect();
        let wanted: BTreeSet<Module> = imports.values().flatten().cloned().collect();
        imports.retain(|module, used| wanted.contains(module) && !used.is_disjoint(&left));
        if imports.len() == left.len() {
            break;
        }
    }
    assert!(imports.is_empty(), "circles among {:?}", imports.keys());
}

#[test]
fn no_type_name_is_declared_twice() {
    let mut homes = BTreeMap::<String, Vec<Module>>::new();
    for (module, code) in sources() {
        for line in code.lines() {
            let mut words = line.split([' ', '<', '(', ';', ':']).filter(|word| !word.is_empty());
            // An indented alias is a trait's associated type.
            let declares = |word: &str| {
                ["struct", "enum", "trait"].contains(&word)
                    || word == "type" && !line.starts_with(' ')
            };
            let name = words.find(|word| declares(word)).and_then(|_| words.next());
            if let Some(name) = name.filter(|name| name.starts_with(char::is_uppercase)) {
                homes.entry(name.to_owned()).or_default().push(module.clone());
            }
        }
    }
    assert!(homes.contains_key("Surfel"));
    homes.retain(|_, modules| modules.len() > 1);
    assert!(homes.is_empty(), "{homes:?}");
}
