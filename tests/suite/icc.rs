//! ICC profiles, made byte by byte.

/// A profile's tag or a file's chunk, with its name.
pub type Chunk = (&'static [u8; 4], Vec<u8>);

pub fn be16(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|v| v.to_be_bytes()).collect()
}

pub fn be32(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|v| v.to_be_bytes()).collect()
}

/// A version 2 ICC profile, from the kinds of its device and connection spaces and its tags.
pub fn icc(spaces: &[u8; 8], tags: &[Chunk]) -> Vec<u8> {
    let mut table = be32(&[tags.len() as u32]);
    let mut data = Vec::new();
    for (name, bytes) in tags {
        let offset = 132 + 12 * tags.len() + data.len();
        table.extend([&name[..], &be32(&[offset as u32, bytes.len() as u32])].concat());
        data.extend(bytes);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    let mut header = vec![0; 128];
    header[..4].copy_from_slice(&be32(&[(128 + table.len() + data.len()) as u32]));
    header[8..24].copy_from_slice(&[b"\x02\x10\0\0scnr", &spaces[..]].concat());
    header[36..40].copy_from_slice(b"acsp");
    header[68..80].copy_from_slice(&fixed(&[0.9642, 1.0, 0.8249]));
    [header, table, data].concat()
}

pub fn fixed(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|v| ((v * 65536.0).round() as i32).to_be_bytes()).collect()
}

/// A `curv` tag: a table, or one power in 256ths.
pub fn icc_curve(codes: &[u16]) -> Vec<u8> {
    [b"curv\0\0\0\0", &be32(&[codes.len() as u32])[..], &be16(codes)].concat()
}

/// The colorants in Adobe RGB (1998)'s specification, annex A.
pub const ADOBE: [[f64; 3]; 3] =
    [[0.60974, 0.31111, 0.01947], [0.20528, 0.62567, 0.06087], [0.14919, 0.06322, 0.74457]];

pub fn matrix_tags(colorants: [[f64; 3]; 3], curves: [&[u16]; 3]) -> Vec<Chunk> {
    let xyz = colorants.map(|xyz| [b"XYZ \0\0\0\0", &fixed(&xyz)[..]].concat());
    let names = [b"rXYZ", b"gXYZ", b"bXYZ", b"rTRC", b"gTRC", b"bTRC"];
    names.into_iter().zip(xyz.into_iter().chain(curves.map(icc_curve))).collect()
}

pub fn adobe_profile() -> Vec<u8> {
    icc(b"RGB XYZ ", &matrix_tags(ADOBE, [&[563]; 3]))
}

/// An `A2B0` tag that gives the Lab of each corner of the device's cube, last channel fastest.
pub fn lab_table(inputs: u8, lab: impl Fn(usize) -> [f64; 3]) -> Chunk {
    let line = [0, 0xffff];
    let code = |[l, a, b]: [f64; 3]| {
        [l * 652.8, (a + 128.0) * 256.0, (b + 128.0) * 256.0].map(|v| v.round() as u16)
    };
    let corners: Vec<_> = (0..1 << inputs).flat_map(|corner| code(lab(corner))).collect();
    let tables = be16(&[vec![2, 2], line.repeat(inputs.into()), corners, line.repeat(3)].concat());
    let identity = fixed(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]);
    (b"A2B0", [b"mft2\0\0\0\0", &[inputs, 3, 2, 0][..], &identity, &tables].concat())
}
