//! Previews inside what is otherwise carried whole. They would lie on their side in a turned picture.

/// Zeroes each JPEG in a maker's note. Its other values keep their places, and so stay valid.
pub(super) fn blank(note: &mut [u8]) {
    let mut at = 0;
    while let Some(start) = find(note, at, &[0xff, 0xd8, 0xff]) {
        // A search goes on from where the last one gave up, so that no byte is looked at twice.
        at = jpeg_end(note, start).inspect(|end| note[start..*end].fill(0)).unwrap_or_else(|at| at);
    }
}

fn find(bytes: &[u8], from: usize, run: &[u8]) -> Option<usize> {
    Some(from + bytes.get(from..)?.windows(run.len()).position(|it| it == run)?)
}

/// Where a JPEG ends, or else where the bytes turn out not to be one.
fn jpeg_end(bytes: &[u8], start: usize) -> Result<usize, usize> {
    let mut at = start + 2;
    while let Some(&[0xff, marker @ 0xc0..=0xfe, high, low]) = bytes.get(at..at + 4) {
        at += 2 + usize::from(u16::from_be_bytes([high, low]));
        if marker == 0xda {
            return Ok(find(bytes, at, &[0xff, 0xd9]).map_or(bytes.len(), |end| end + 2));
        }
    }
    Err(at)
}

/// IPTC's records without the format, the version and the data of their preview, 2:200 to 2:202.
pub(super) fn without_iptcs(mut records: &[u8]) -> Vec<u8> {
    let mut kept = Vec::new();
    while let Some(length) = dataset_length(records) {
        let dataset;
        (dataset, records) = records.split_at(length);
        if !matches!(dataset, [_, 2, 200..=202, ..]) {
            kept.extend(dataset);
        }
    }
    [&kept, records].concat()
}

fn dataset_length(records: &[u8]) -> Option<usize> {
    let &[0x1c, _, _, high, low, ref rest @ ..] = records else { return None };
    let length = match usize::from(u16::from_be_bytes([high, low])) {
        // With its top bit, the number counts the bytes of the real length.
        digits @ 0x8000.. => {
            let digits = rest.get(..digits - 0x8000)?;
            let length = digits
                .iter()
                .try_fold(0usize, |sum, byte| Some(sum.checked_mul(256)? + usize::from(*byte)));
            length?.checked_add(digits.len())?
        }
        length => length,
    };
    (length <= rest.len()).then(|| 5 + length)
}
