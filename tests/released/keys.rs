//! The keys of the JSON that commands print. `format1/printed.json` holds what 0.1.0 printed for each
//! command line.

use crate::stored::{stored, with_stored_run};
use serde_json::Value;

pub const POINTS_2D: &str = "x,y\n5,0\n4,3\n3,4\n0,5\n-3,4\n-5,0\n0,-5\n4,-3\n1,1\n20,9\n";
pub const POINTS_3D: &str = "x,y,z\n0,0,0\n6,0,1\n0,6,2\n6,6,3\n3,1,1\n2,9,30\n8,3,-20\n";

pub fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

pub fn json(text: &[u8]) -> Value {
    serde_json::from_slice(text).unwrap()
}

/// The keys of `old`, at any depth, that `new` lacks or gives another type.
pub fn lost_keys(old: &Value, new: &Value, path: &str) -> Vec<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old
            .iter()
            .flat_map(|(key, old)| match new.get(key) {
                Some(new) => lost_keys(old, new, &format!("{path}.{key}")),
                None => vec![format!("{path}.{key}")],
            })
            .collect(),
        (Value::Array(old), Value::Array(new)) => {
            let pairs = old.iter().zip(new);
            pairs.flat_map(|(old, new)| lost_keys(old, new, &format!("{path}[]"))).collect()
        }
        _ if std::mem::discriminant(old) == std::mem::discriminant(new) => Vec::new(),
        _ => vec![path.to_owned()],
    }
}

#[test]
fn a_lost_key_is_noticed_and_a_new_one_is_not() {
    let old = json(br#"{"a": 1, "b": [{"c": "1/2", "d": null}], "e": true}"#);
    let new = json(br#"{"a": 2.5, "b": [{"c": 0.5, "f": 0}], "e": false, "g": 0}"#);
    assert_eq!(lost_keys(&old, &new, ""), [".b[].c", ".b[].d"]);
}

#[test]
fn info_and_fits_print_every_key() {
    let scratch = with_stored_run();
    scratch.write("2d.csv", POINTS_2D);
    scratch.write("3d.csv", POINTS_3D);
    for (line, old) in json(&stored("printed.json")).as_object().unwrap() {
        let new = json(scratch.succeed(&words(line)).as_bytes());
        assert_eq!(lost_keys(old, &new, ""), [""; 0], "{line}");
    }
}
