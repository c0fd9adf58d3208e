//! A few blank pixels with the task and the ends of some work, for a device to build its kernel on.

use crate::plan::{Task, Work};
use crate::video::{PLANES, Raster, Storage};

const SIZE: [usize; 2] = [16, 4];

pub(super) struct WarmUp {
    task: Task,
    inputs: Vec<Storage>,
    output: Storage,
    /// Every plane has rows as long as the longest.
    stride: usize,
    blank: Vec<u8>,
    room: [Vec<u8>; PLANES],
}

impl WarmUp {
    pub(super) fn new(work: &Work) -> Self {
        let planes = work.storages().flat_map(|end| end.layout.plane_sizes(SIZE[0], SIZE[1]));
        let stride = planes.map(|[row, _]| row).max().unwrap_or(0);
        let blank = vec![0; stride * SIZE[1]];
        Self {
            task: work.task.clone(),
            inputs: work.inputs.iter().map(|input| input.storage).collect(),
            output: work.output.storage,
            stride,
            room: [(); PLANES].map(|()| blank.clone()),
            blank,
        }
    }

    pub(super) fn work(&mut self) -> Work<'_, '_> {
        let input = |storage: &Storage| {
            let planes = vec![(&self.blank[..], self.stride); storage.layout.planes()];
            Raster::new(SIZE, *storage, planes)
        };
        let planes = self.room.iter_mut().map(|plane| (&mut plane[..], self.stride));
        let output = Raster::new(SIZE, self.output, planes.take(self.output.layout.planes()));
        Work::new(self.task.clone(), self.inputs.iter().map(input).collect(), output)
    }
}
