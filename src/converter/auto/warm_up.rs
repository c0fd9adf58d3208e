//! A few blank pixels with the task and the ends of some work, for a device to build its kernel on.

use crate::plan::{Task, Work};
use crate::video::{PLANES, Raster, Storage};

const SIZE: [usize; 2] = [16, 2];
const STRIDE: usize = 256;
const PLANE: usize = STRIDE * SIZE[1];

pub(super) struct WarmUp {
    task: Task,
    inputs: Vec<Storage>,
    output: Storage,
    room: [[u8; PLANE]; PLANES],
}

impl WarmUp {
    pub(super) fn new(work: &Work) -> Self {
        let inputs = work.inputs.iter().map(|input| input.storage).collect();
        Self { task: work.task.clone(), inputs, output: work.output.storage, room: [[0; _]; _] }
    }

    pub(super) fn work(&mut self) -> Work<'static, '_> {
        let input = |storage: &Storage| {
            let blank: &[u8] = &[0; PLANE];
            Raster::new(SIZE, *storage, vec![(blank, STRIDE); storage.layout.planes()])
        };
        let planes = self.room.iter_mut().map(|plane| (&mut plane[..], STRIDE));
        let output = Raster::new(SIZE, self.output, planes.take(self.output.layout.planes()));
        Work::new(self.task.clone(), self.inputs.iter().map(input).collect(), output)
    }
}
