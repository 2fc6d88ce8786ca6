//! Placed points from tables.

use fastrand::Rng;
use sward::Point;
use sward::assets::{FileError, read_points};

use crate::common::*;

const CLEAN: &str = "x,y,z,scale\n1.5,-2,3,0.5\n1000.25,0,-6,2\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Vec<Point>, FileError> {
    Ok(read_points(&Folder::new().write("a.csv", bytes))?.iter().copied().collect())
}

#[test]
fn a_table_gives_the_same_points_however_it_was_saved() {
    let expected = read(CLEAN).unwrap();
    let mut found = Vec::from_iter(expected.iter().map(|point| (point.position, point.height)));
    found.sort_by(|first, second| first.1.total_cmp(&second.1));
    assert_eq!(found, [([1.5, -2.0, 3.0], 0.5), ([1000.25, 0.0, -6.0], 2.0)]);
    let wide = Vec::from_iter(
        format!("\u{feff}{}", CLEAN.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes),
    );
    assert_eq!(read(wide).unwrap(), expected);
    for text in [
        "\u{feff}X, Y, Z, Scale\r\n1.5, -2, 3, 0.5\r\n\r\n1000.25, 0, -6, 2\r\n,,,\r\n",
        "x;y;z;scale\n1,5;-2;3;0,5\n1000,25;0;-6;2",
        "sep=,\n\"x\",\"y\",\"z\",\"scale\"\n\"1,5\",\u{2212}2,3,\"0,5\"\n\"1000,25\",0,-6,2\n",
        "ptnum,pscale,P[0],P[1],P[2],name\n0,0.5,1.5,-2,3,\"a, b\"\n1,2,1.00025E+3,0,-6,c\n",
        "Trees of the park\nP.z,P.y,P.x,pscale\n3,-2,1.5,0.5\n-6,0,1000.25,2\n",
    ] {
        assert_eq!(read(text).unwrap(), expected, "{text}");
    }
    assert_eq!(read("1,2,3\n4,5,6").unwrap().len(), 2);
}

#[test]
fn what_is_ambiguous_or_wrong_is_refused_with_its_line() {
    refused(read("x,y,z\n1,2,3\n1,5,2,3"), &["line 3", "4 cells"]);
    refused(read("x;y;z\n1,234;2;3"), &["line 2", "1,234", "thousands"]);
    refused(read("x;y;z\n1,5;2;3\n1.500;2;3"), &["line 3", "comma"]);
    refused(read("x,y,z\n1.5,2,3\n\"1,000.25\",2,3"), &["line 3", "thousands"]);
    refused(read("x,y,z\n1,,3"), &["line 2", "`y`"]);
    refused(read("x,y,z\n1,NaN,3"), &["line 2"]);
    refused(read("x,y,z,species\n1,2,3,0.5"), &["line 2", "index"]);
    refused(read("x,y,z,px\n1,2,3,4"), &["`x`", "`px`"]);
    refused(read("a,b,c,d\n1,2,3,4"), &["x, y and z"]);
}

#[test]
fn a_damaged_table_gives_an_error_or_sound_points_and_a_huge_one_is_not_read() {
    let (mut random, mut accepted) = (Rng::with_seed(6), 0);
    for points in (0..1500).filter_map(|_| read(damaged(CLEAN.as_bytes(), &mut random)).ok()) {
        assert!(
            points.len() <= 2
                && points.iter().all(|point| point.position.iter().all(|part| part.is_finite()))
        );
        accepted += 1;
    }
    assert!(accepted > 50, "{accepted}");
    let folder = Folder::new();
    std::fs::File::create(folder.path("a.csv")).unwrap().set_len(1 << 33).unwrap();
    refused(read_points(&folder.path("a.csv")), &["at most"]);
}
