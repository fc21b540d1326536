use super::*;

const CLEAN: [i64; 9] = [10, 20, 30, -4, 5, 6, 7, 8, 9000];

fn read(bytes: impl AsRef<[u8]>, change: impl FnOnce(&mut PointFileOptions)) -> Parsed {
    let mut options = PointFileOptions { dimension: Some(3), ..PointFileOptions::default() };
    change(&mut options);
    parse(bytes.as_ref(), &options)
}

fn assert_clean(bytes: impl AsRef<[u8]>) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    assert_eq!(read(bytes, |_| {}), Ok((3, CLEAN.to_vec())), "{text}");
}

#[test]
fn saved_tables_read_as_the_clean_one() {
    for text in [
        "10 20 30\n-4 5 6\n7 8 9000",
        "\u{feff}x,y,z\r\n10,20,30\r\n-4,5,6\r\n7,8,9000\r\n",
        "10, 20, 30\r-4, 5, 6\r7, 8, 9000\r\x1a",
        "Scan 3 of 12, room 4\n\n3\n  10\t20\t30 # first\n\n// note\n-4\t5\t6\n7\t8\t9000\t\n",
        "Points of 2024\n3 3\n10 20 30\n-4 5 6\n7 8 9000",
        "3\nthe comment of a molecule file\nC 10 20 30\nH -4 5 6\nO 7 8 9000",
        "sep=;\nTitle;;\nX (mm);Y (mm);Z (mm)\n10,0;20,0;30,0\n;;\n−4,0;5;6\n7;8;9.000,0\n",
        "10,00 20,00 30,00\n-4,00 5,00 6,00\n7,00 8,00 9000,00",
        "\"10\",\"20\",\"30\"\n\"-4.0\",\"5\",\"6\"\n\"7\",\"+8\",\"9,000\"",
        "1.0e+01 2E1 3.0D+01\n-4. 5 6\n7 8 .9e4",
        "id,z,name,x,y\n1,30,\"a, b\",10,20\n2,6,c,-4,5\n3,9000,,7,8",
        "//X,Y,Z,R\n3\n10,20,30,1\n-4,5,6,1\n7,8,9000,1",
        ",0,1,2\n0,10,20,30\n1,-4,5,6\n2,7,8,9000",
        "x y z\n10 20 30\nx y z\n-4 5 6\n7 8 9000",
        "10|20|30\n-4|5|6\n7|8|9 000",
    ] {
        assert_clean(text);
        for mark in ["", "\u{feff}"] {
            let units = || mark.encode_utf16().chain(text.encode_utf16());
            assert_clean(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
            assert_clean(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
        }
    }
    assert_clean(b"x (\xb5m),y (\xb5m),z (\xb5m)\n10,20,30\n-4,5,6\n7,8,9000");
}

#[test]
fn doubtful_tables_name_the_line_and_the_cause() {
    for (text, message) in [
        ("", "has no points"),
        ("x,y,z\n", "has no points"),
        ("1 2 3\n4 5\n6 7 8", "line 2: '4 5' has 2 fields"),
        ("1 2 3\n4 5 6 7\n6 7 8", "line 2: '4 5 6 7' has 4 fields"),
        ("4 5\n1 2 3\n6 7 8", "line 1: '4 5' is neither"),
        ("1 2 3 4\n1 2 3\n6 7 8", "line 1: '1 2 3 4' has 4 fields"),
        ("5\n1 2 3\n6 7 8", "line 1: '5' is neither a point nor the count of the 2"),
        ("1,x,3\n4,5,6\n7,8,9", "line 1: 'x' is not a number"),
        ("nan 2 3\n4 5 6\n7 8 9", "line 1: 'nan' is not a number"),
        ("about 1,2,3\n4,5,6\n7,8,9", "line 1: 'about 1' is not a number"),
        ("null,2,3\n4,5,6\n7,8,9", "line 1: 'null' is not a number"),
        ("x,y,z\noops,2,3\n4,5,6\n7,8,9", "line 2: 'oops' is not a number"),
        ("1,2,3\n#N/A,5,6\n7,8,9", "line 2: '#N/A' is not a number"),
        ("1,2,3\n4,,6\n7,8,9", "line 2: a coordinate is missing"),
        ("1 2 3\n4 5.5 6", "line 2: '5.5' is not an integer: give --grid"),
        ("1;2;3\n4;5,250;6", "line 2: '5,250' may have decimals or a thousands"),
        ("1.0;2;3\n4;5,0;6", "line 2: '5,0' is not a number with a decimal point"),
        ("1,5,2,5,3,5\n1,0,2,0,3,0", "6 columns of numbers where 3"),
        ("1 2\n3 4", "2 columns of numbers where 3"),
        ("1 2 3\n4 5 1e30", "line 2: '1e30' is more than 2^62"),
        ("PK\x03\x04", "is not text"),
    ] {
        let error = read(text, |_| {}).expect_err(text);
        assert!(error.contains(message), "{text:?}: {error}");
    }
}

#[test]
fn options_settle_columns_and_marks() {
    let columns =
        |options: &mut PointFileOptions| options.columns = ["4", "B", "a"].map(String::from).into();
    assert_eq!(read("a b c d\n1 2 3 4", columns), Ok((3, vec![4, 2, 1])));
    let mark = |options: &mut PointFileOptions| options.decimal = Some(DecimalMark::Point);
    assert_eq!(read("4;5,250;6", mark), Ok((3, vec![4, 5250, 6])));
}

#[test]
fn halves_round_up_by_their_decimal_value() {
    let grid = |options: &mut PointFileOptions| options.grid = "0.01".parse().ok();
    assert_eq!(read("0.145 -0.145 1.005", grid), Ok((3, vec![15, -14, 101])));
    let floats = [0.145f32, -0.145, 1.005].map(f32::to_le_bytes).concat();
    assert_eq!(read(npy("<f4", "False", "1, 3", &floats), grid), Ok((3, vec![15, -14, 101])));
}

fn npy(descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

fn ply(format: &str, body: &[u8]) -> Vec<u8> {
    let header = format!(
        "ply\nformat {format} 1.0\ncomment end_header\nelement edge 1\nproperty list uchar uchar ends\n\
         element vertex 3\nproperty short x\nproperty short y\nproperty short z\nend_header\n"
    );
    [header.as_bytes(), body].concat()
}

#[test]
fn arrays_and_meshes_read_as_the_clean_table_and_fail_when_cut() {
    let shorts = |to_bytes: fn(i16) -> [u8; 2]| CLEAN.map(|value| to_bytes(value as i16)).concat();
    let by_column: Vec<u8> =
        (0..9).flat_map(|k| (CLEAN[k % 3 * 3 + k / 3] as f64).to_be_bytes()).collect();
    for file in [
        npy("<i2", "False", "3, 3", &shorts(i16::to_le_bytes)),
        npy(">f8", "True", "3, 3", &by_column),
        ply("binary_little_endian", &[vec![2, 0, 1], shorts(i16::to_le_bytes)].concat()),
        ply("binary_big_endian", &[vec![1, 7], shorts(i16::to_be_bytes)].concat()),
    ] {
        assert_clean(&file);
        for length in 0..file.len() {
            assert!(read(&file[..length], |_| {}).is_err(), "cut at {length}");
        }
    }
    assert_clean(ply("ascii", b"2 0 1\n10 20 30\n-4 5 6\n7 8 9000\n"));
    assert!(read(npy("<i2", "False", "9,", &[0; 18]), |_| {}).unwrap_err().contains("shape"));
}
