//! The space of a profile of tables.

use std::sync::Arc;

use super::black::Stock;
use super::matrix::Colorants;
use super::table::{self, Ends};
use super::tags::Tags;
use super::{CONNECTION_WHITE, Unfit};
use crate::space::{Device, Element, Matrix, Space, Transform};

/// `colorants` are the profile's matrix and curves, which serve where it has no tables.
pub(super) fn space(
    profile: &Arc<[u8]>,
    tags: &Tags,
    colorants: Option<&Colorants>,
) -> Result<Space, Unfit> {
    let (is_cmyk, is_lab) = (tags.device == b"CMYK", tags.connection == b"Lab ");
    if !is_lab && tags.connection != b"XYZ " {
        return Err(Unfit::Damaged("its connection space is neither Lab nor XYZ".to_owned()));
    }
    let read = |is_from_device| {
        let ends = Ends { channels: 3 + usize::from(is_cmyk), is_lab, is_from_device };
        tables(tags, ends)
    };
    let (inwards, outwards) = (read(true)?, read(false));
    let by_matrix = |is_from_device| colorants.map(|it| matrix_transform(it, is_from_device));
    let Some(to_connection) = filled(&inwards, by_matrix(true)) else {
        return Err(Unfit::Damaged("it lacks the tables from its values to colours".to_owned()));
    };
    let why_damaged = outwards.as_ref().err().map(|unfit| unfit.why().to_owned());
    let outwards = outwards.unwrap_or_default();
    let from_connection = filled(&outwards, by_matrix(false)).filter(|_| why_damaged.is_none());

    // The white of a display of version 2 is the one before adaptation, and no paper's.
    let has_paper = tags.is_version_4 || tags.class != b"mntr";
    let is_white = |xyz: &[f64; 3]| has_paper && xyz.iter().all(|v| *v > 1e-3);
    let white = tags.xyz(b"wtpt")?.filter(is_white).unwrap_or(CONNECTION_WHITE);
    let lacks = "its profile has no tables from colours to its values, as a scanner's has none";
    let mut device = Device {
        profile: profile.clone(),
        digest: crate::space::digest(profile.iter().copied()),
        is_cmyk,
        media_white: std::array::from_fn(|i| white[i] / CONNECTION_WHITE[i]),
        to_connection,
        why_no_target: why_damaged.or(from_connection.is_none().then(|| lacks.to_owned())),
        from_connection: from_connection.unwrap_or_default(),
    };
    let [inwards, outwards] = [inwards, outwards].map(|tables| tables.map(|it| it.is_some()));
    let stock = Stock {
        is_version_4: tags.is_version_4,
        is_press: is_cmyk && tags.class == b"prtr",
        has_matrix: colorants.is_some(),
        inwards,
        outwards,
    };
    stock.set_black_points(&mut device);
    Ok(Space::of_device(device))
}

/// Each intent's table in one direction. Intents often share one, which is then read once.
fn tables(tags: &Tags, ends: Ends) -> Result<[Option<Transform>; 3], Unfit> {
    let (mut tables, mut places) = (<[Option<Transform>; 3]>::default(), [const { None }; 3]);
    for (intent, digit) in (b'0'..=b'2').enumerate() {
        let name = [if ends.is_from_device { b"A2B" } else { b"B2A" }, &[digit][..]].concat();
        let Some(tag) = tags.get(&name)? else { continue };
        let place = Some(tag.0.as_ptr_range());
        tables[intent] = match places.iter().position(|other| *other == place) {
            Some(earlier) => tables[earlier].clone(),
            None => Some(table::read(tag, ends)?),
        };
        places[intent] = place;
    }
    Ok(tables)
}

/// With the first table that there is, or else `last_resort`, for those that are missing.
fn filled(
    tables: &[Option<Transform>; 3],
    last_resort: Option<Transform>,
) -> Option<[Transform; 3]> {
    let spare = tables.iter().flatten().next().cloned().or(last_resort)?;
    Some(tables.clone().map(|table| table.unwrap_or_else(|| spare.clone())))
}

fn matrix_transform(Colorants { matrix, curves }: &Colorants, is_from_device: bool) -> Transform {
    let matrix = Matrix::diagonal(CONNECTION_WHITE.map(f64::recip)) * *matrix;
    let elements = match is_from_device {
        true => vec![Element::Decode(curves.clone()), Element::Affine(matrix, [0.0; 3])],
        false => vec![Element::Affine(matrix.inverse(), [0.0; 3]), Element::Encode(curves.clone())],
    };
    Transform { elements, ..Transform::default() }
}
