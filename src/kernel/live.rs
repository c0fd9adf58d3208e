//! What may differ between two runs of one kernel, apart from where its pixels lie.

use std::ops::Range;

use crate::plan::{Stretch, Task, optimise, route};
use crate::shader::numbers::{Numbers, numbers};

#[derive(Clone, Debug)]
pub(crate) struct Live {
    pub numbers: Numbers,
    /// The output's place in the dither's pattern, of which only the low bits count.
    pub origin: [u32; 2],
    /// If the output is one long row: the column at which it starts in the picture, and that one's width.
    pub wrap: Option<[u32; 2]>,
    /// The rows to which the work keeps. The others only lend them chroma.
    pub rows: Range<u32>,
    /// With a gain map, where the input lies in its picture. By default it is all of that.
    pub stretch: Option<Stretch>,
    /// If only some rows of the map are bound: the first of them, and the whole map's height.
    pub map_rows: Option<[u32; 2]>,
}

impl Live {
    pub(crate) fn of(task: &Task) -> Self {
        let conversion = task.conversion();
        let mapped = conversion.filter(|conversion| conversion.options.maps());
        let dithered = conversion.filter(|conversion| conversion.options.dither);
        Self {
            numbers: mapped.map(|it| numbers(&optimise(route(it)))).unwrap_or_default(),
            origin: dithered.map_or([0; 2], |it| it.options.origin.map(|v| v as u32)),
            wrap: None,
            rows: 0..u32::MAX,
            stretch: conversion.and_then(|it| it.options.stretch()),
            map_rows: None,
        }
    }
}
