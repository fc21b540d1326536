//! The sample volume as TIFF pages, and as folders of pictures.

use super::writers::*;
use super::{Case, volume};
use png::{BitDepth, ColorType};

pub(super) fn ome(attributes: &str, content: &str) -> String {
    format!(
        r#"<?xml version="1.0"?><OME xmlns="urn:ome" UUID="urn:a"><Image><Pixels SizeZ="3" {attributes}>{content}</Pixels></Image></OME>"#
    )
}

fn lzw(data: &[u8]) -> Vec<u8> {
    weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(data).unwrap()
}

/// Rows of `len` bytes as differences between neighbours.
fn differences(data: &[u8], len: usize) -> Vec<u8> {
    (0..data.len())
        .map(|at| data[at].wrapping_sub(if at % len == 0 { 0 } else { data[at - 1] }))
        .collect()
}

fn group4(slice: &[u8]) -> Vec<u8> {
    let mut encoder = fax::encoder::Encoder::new(fax::VecWriter::new());
    for row in slice.chunks(7) {
        let colours =
            row.iter().map(|value| [fax::Color::White, fax::Color::Black][usize::from(value & 1)]);
        encoder.encode_line(colours, 7).unwrap();
    }
    encoder.finish().unwrap().finish()
}

/// One-dimensional CCITT rows, after end-of-line codes if `marked`.
fn fax_runs(slice: &[u8], marked: bool) -> Vec<u8> {
    use fax::{
        BitWriter,
        maps::{EOL, black, white},
    };
    let mut out = fax::VecWriter::new();
    for row in slice.chunks(7) {
        if marked {
            out.write(EOL).unwrap()
        } else {
            out.pad()
        }
        let runs = row.chunk_by(|a, b| a & 1 == b & 1).map(|run| run.len() as u16);
        for (index, run) in (row[0] & 1 == 1).then_some(0).into_iter().chain(runs).enumerate() {
            out.write(
                if index % 2 == 0 { white::encode(run) } else { black::encode(run) }.unwrap(),
            )
            .unwrap();
        }
    }
    out.finish()
}

pub(super) fn tiff_codecs() -> Vec<Case> {
    let whole = |name, tags: &[(u16, u32)], encode: &dyn Fn(&[u8]) -> Vec<u8>| {
        Case::file(name, Tiff::tagged(tags).of_slices(&volume(), |slice| vec![encode(slice)]))
    };
    let big =
        Tiff { big_endian: true, big_tiff: true, ..Tiff::tagged(&[(258, 16), (278, 2), (259, 8)]) };
    let tiles = |slice: &[u8]| {
        let pixel = |tile: usize, at: usize| {
            slice[(tile / 2 * 4 + at / 4).min(4) * 7 + (tile % 2 * 4 + at % 4).min(6)]
        };
        Vec::from_iter((0..4).map(|tile| Vec::from_iter((0..16).map(|at| pixel(tile, at)))))
    };
    let float_planes = |slice: &[u8]| {
        let row = |row: &[u8]| {
            Vec::from_iter((0..28).map(|at| f32::from(row[at % 7]).to_be_bytes()[at / 7]))
        };
        zlib(&differences(&Vec::from_iter(slice.chunks(7).flat_map(row)), 28))
    };
    let rgb = |slice: &[u8]| slice.iter().flat_map(|&value| [value; 3]).collect();
    let planes = Tiff::tagged(&[(277, 2), (284, 2)])
        .of_slices(&volume(), |slice| vec![vec![1; 35], slice.to_vec()]);
    let odd = |value: f64| value % 2.0;
    let mut cases = vec![
        whole("white.tif", &[(262, 0)], &<[u8]>::to_vec),
        whole("palette.tif", &[(262, 3), (259, 32773)], &|slice| [&[128, 34], slice].concat()),
        whole("lzw.tif", &[(259, 5), (317, 2)], &|slice| lzw(&differences(slice, 7))),
        whole("zstd.tif", &[(259, 50000)], &|slice| zstd::encode_all(slice, 1).unwrap()),
        whole("float.tif", &[(258, 32), (339, 3), (259, 8), (317, 3)], &float_planes),
        whole("rgb.tif", &[(262, 2), (277, 3)], &rgb),
        whole("signed.tif", &[(258, 7), (339, 2)], &|slice| packed(slice, 7))
            .giving(|value| (value + 64.0) % 128.0 - 64.0),
        whole("reversed.tif", &[(258, 1), (266, 2)], &|slice| {
            packed(slice, 1).iter().map(|byte| byte.reverse_bits()).collect()
        })
        .giving(odd),
        whole("huffman.tif", &[(258, 1), (259, 2)], &|slice| fax_runs(slice, false)).giving(odd),
        whole("group3.tif", &[(258, 1), (259, 3)], &|slice| fax_runs(slice, true)).giving(odd),
        whole("group4.tif", &[(258, 1), (259, 4)], &group4).giving(odd),
        Case::file(
            "big.tif",
            big.of_slices(&big_shorts(), |slice| slice.chunks(28).map(zlib).collect()),
        ),
        Case::file("tiles.tif", Tiff::tagged(&[(322, 4), (323, 4)]).of_slices(&volume(), tiles)),
        Case::file("planes.tif", planes).with(|options| options.channel = Some(1)),
    ];
    for bits in [12, 24, 33, 64] {
        let tiff = Tiff { big_endian: true, ..Tiff::tagged(&[(258, bits)]) };
        cases.push(Case::file(
            "deep.tif",
            tiff.of_slices(&volume(), |slice| vec![packed(slice, bits as usize)]),
        ));
    }
    cases
}

pub(super) fn tiff_stacks() -> Vec<Case> {
    let described = |text: &str| Tiff::default().described(text);
    let interleaved =
        Vec::from_iter(volume().chunks(35).flat_map(|slice| [&[1; 35], slice].concat()));
    let second = [vec![1; 105], volume()].concat();
    let reversed = Vec::from_iter(volume().chunks(35).rev().flatten().copied());
    let mapped =
        String::from_iter((0..3).map(|z| format!(r#"<TiffData FirstZ="{z}" IFD="{}"/>"#, 2 - z)));
    let split = r#"<TiffData IFD="0"/><TiffData FirstZ="1" IFD="0" PlaneCount="2"><UUID FileName="b.tif">urn:b</UUID></TiffData>"#;
    let mut encoded = std::io::Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut encoded).unwrap();
    volume().chunks(35).for_each(|slice| {
        encoder.write_image::<tiff::encoder::colortype::Gray8>(7, 5, slice).unwrap()
    });
    let channel = |options: &mut crate::scan::ReadOptions| options.channel = Some(1);
    vec![
        Case::file("crate.tif", encoded.into_inner()),
        Case::file(
            "contiguous.tif",
            described("ImageJ=1.54\nimages=3\nunit=um\nspacing=2").of_pages(&[vec![volume()]]),
        ),
        Case::file(
            "hyper.tif",
            described("ImageJ=1.54\nimages=6\nchannels=2\nslices=3").plain(&interleaved),
        )
        .with(channel),
        Case::file("frames.tif", described("ImageJ=1.54\nframes=3").plain(&volume()))
            .with(|options| options.shape = Some([7, 5, 3])),
        Case::file("shaped.tif", described(r#"{"shape": [2, 3, 5, 7]}"#).plain(&second))
            .with(channel),
        Case::file(
            "time.ome.tif",
            described(&ome(r#"DimensionOrder="XYTZC" SizeT="2""#, "")).plain(&interleaved),
        )
        .with(|options| options.time = Some(1)),
        Case::file(
            "mapped.ome.tif",
            described(&ome(r#"DimensionOrder="XYZCT" PhysicalSizeX="2""#, &mapped))
                .plain(&reversed),
        ),
        Case::file(
            "split.ome.tif",
            described(&ome(r#"DimensionOrder="XYZCT""#, split)).plain(&volume()[..35]),
        )
        .and("b.tif", Tiff::default().plain(&volume()[35..])),
    ]
}

/// A folder with each slice, as `encode` has it, under one of `names`.
pub(super) fn folder(names: [&str; 3], encode: impl Fn(&[u8]) -> Vec<u8>) -> Case {
    let add = |case: Case, (slice, name)| case.and(&format!("scan/{name}"), encode(slice));
    volume().chunks(35).zip(names).fold(Case::folder("scan"), add)
}

pub(super) fn folders() -> Vec<Case> {
    let (pngs, bmps) = (["1.png", "2.png", "3.png"], ["1.bmp", "2.bmp", "3.bmp"]);
    let spread = |slice: &[u8], pixel: fn(u8) -> Vec<u8>| {
        Vec::from_iter(slice.iter().copied().flat_map(pixel))
    };
    let falling = Vec::from_iter((0..128).flat_map(|index| [127 - index; 3]));
    let upwards = |slice: &[u8], row: &dyn Fn(&[u8]) -> Vec<u8>| {
        Vec::from_iter(slice.chunks(7).rev().flat_map(row))
    };
    vec![
        folder(["Écu 9.TIF", "écu 10.tiff", "Écu 11.tif"], |slice| Tiff::default().plain(slice)),
        folder(pngs, |slice| {
            png(ColorType::Grayscale, BitDepth::Sixteen, &[], &spread(slice, |v| vec![0, v]))
        }),
        folder(pngs, |slice| {
            png(ColorType::Rgba, BitDepth::Eight, &[], &spread(slice, |v| vec![v, v, v, 255]))
        }),
        folder(pngs, |slice| {
            png(ColorType::Indexed, BitDepth::Eight, &falling, &spread(slice, |v| vec![127 - v]))
        }),
        folder(pngs, |slice| png(ColorType::Grayscale, BitDepth::One, &[], &packed(slice, 1)))
            .giving(|value| value % 2.0 * 255.0),
        folder(bmps, |slice| bmp(8, 5, 0, &upwards(slice, &|row| [row, &[0]].concat()))),
        folder(bmps, |slice| bmp(32, -5, 0, &spread(slice, |v| vec![1, 2, v, 0])))
            .with(|options| options.channel = Some(0)),
        folder(bmps, |slice| {
            let rows = upwards(slice, &|row| {
                [&[1, row[0], 1, row[1], 0, 5], &row[2..], &[0, 0, 0]].concat()
            });
            bmp(8, 5, 1, &[rows, vec![0, 1]].concat())
        }),
    ]
}
