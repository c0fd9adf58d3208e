//! Runs a kernel's MSL on the processor, compiled by clang with fast math, as Metal compiles it.
//!
//! Only `scripts/test-fast-math` builds this, in place of the CPU back end, so that every test of
//! that back end shows what such a compiler may do to the shaders.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use naga::back::msl;

use crate::kernel::{End, Kernel, Limits, Place, Role};
use crate::plan::Work;
use crate::shader::export::parse;
use crate::video::Storage;

const HEADER: &str = include_str!("metal.h");

const FLAGS: &str = "-xc++ -std=c++17 -O2 -ffast-math -mfma -fno-strict-aliasing -fno-exceptions \
    -fno-vectorize -fno-slp-vectorize -nostdlib++ -w -Xclang -cl-single-precision-constant";

/// An end's planes in one buffer, with aligned rows.
struct Buffer {
    bytes: Vec<u8>,
    /// The start, the stride, and the bytes in a row and the number of rows.
    planes: Vec<(usize, usize, [usize; 2])>,
    end: End,
    place: Place,
}

impl Buffer {
    fn new([width, height]: [usize; 2], Storage { layout, coding }: Storage) -> Self {
        let (mut planes, mut length) = (Vec::new(), 0);
        for [row, rows] in layout.plane_sizes(width, height) {
            let stride = row.next_multiple_of(16);
            planes.push((length, stride, [row, rows]));
            length += stride * rows;
        }
        let places = Vec::from_iter(planes.iter().map(|it| (it.0 as u64, it.1 as u64)));
        let (bytes, length) = (vec![0; length], length as u64);
        let (width, height) = (width as u32, height as u32);
        let (end, place) = match layout.is_packed() {
            true => (
                End::buffer(layout.format()),
                Place::strided_buffer(length, 0, width, height, places[0].1),
            ),
            false => (
                End::buffer_planes(layout, coding),
                Place::buffer_planes(length, &places, width, height),
            ),
        };
        Self { bytes, planes, end, place }
    }

    fn rows(&mut self, plane: usize) -> impl Iterator<Item = &mut [u8]> {
        let (start, stride, [row, rows]) = self.planes[plane];
        self.bytes[start..].chunks_mut(stride).take(rows).map(move |bytes| &mut bytes[..row])
    }
}

/// Does work that has pixels.
pub(crate) fn run(work: &mut Work) {
    let mut inputs =
        Vec::from_iter(work.inputs.iter().map(|source| Buffer::new(source.size(), source.storage)));
    for (input, source) in inputs.iter_mut().zip(&work.inputs) {
        for plane in 0..input.planes.len() {
            for (y, row) in input.rows(plane).enumerate() {
                row.copy_from_slice(&source.row(plane, y)[..row.len()]);
            }
        }
    }
    let mut output = Buffer::new(work.output.size(), work.output.storage);
    let (ends, places): (Vec<_>, Vec<_>) = inputs.iter().map(|it| (it.end, it.place)).unzip();
    let kernel = Kernel::of_task(&work.task, &ends, output.end, &Limits::default()).unwrap();
    let program = program(kernel.wgsl());

    for dispatch in kernel.dispatches(&places, output.place).unwrap() {
        let range = |role| dispatch.range(role).map(|it| it.start as usize..it.end as usize);
        let written = range(Role::Output { plane: 0 }).unwrap();
        let mut command = Command::new(&program);
        command.args(dispatch.workgroups.map(|count| count.to_string()));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        for binding in kernel.bindings() {
            let bytes = match binding.role {
                role @ Role::Input { index, .. } => &inputs[index].bytes[range(role).unwrap()],
                Role::Output { .. } => &output.bytes[written.clone()],
                Role::Constants => &dispatch.constants,
                Role::Tables => kernel.tables(),
            };
            pipe.write_all(bytemuck::bytes_of(&[binding.index, bytes.len() as u32])).unwrap();
            pipe.write_all(bytes).unwrap();
        }
        drop(pipe);
        let ran = child.wait_with_output().unwrap();
        assert!(ran.status.success(), "{}: {}", program.display(), ran.status);
        output.bytes[written].copy_from_slice(&ran.stdout);
    }
    for (plane, (bytes, stride)) in
        work.output.planes.iter_mut().take(output.planes.len()).enumerate()
    {
        for (y, row) in output.rows(plane).enumerate() {
            bytes[y * *stride..][..row.len()].copy_from_slice(row);
        }
    }
}

/// The kernel's program. It is kept beside its source, in the folder that the script names.
fn program(wgsl: &str) -> PathBuf {
    type Turns = std::collections::HashMap<u64, Arc<OnceLock<()>>>;
    static TURNS: LazyLock<Mutex<Turns>> = LazyLock::new(Mutex::default);

    let mut hasher = DefaultHasher::new();
    (wgsl, HEADER, FLAGS).hash(&mut hasher);
    let folder = std::env::var_os("TRISTIM_FAST_MATH").expect("the script names a folder");
    let path = Path::new(&folder).join(format!("{:016x}", hasher.finish()));
    let turn = Arc::clone(TURNS.lock().unwrap().entry(hasher.finish()).or_default());
    turn.get_or_init(|| {
        if !path.exists() {
            let source = path.with_extension("cpp");
            fs::write(&source, translate(wgsl)).unwrap();
            let mut clang = Command::new("clang++");
            clang.args(FLAGS.split_whitespace()).arg(&source).arg("-o").arg(&path);
            let ran = clang.output().unwrap();
            assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
        }
    });
    path
}

/// A whole C++ program, which holds the MSL.
fn translate(wgsl: &str) -> String {
    let (module, info) = parse(wgsl).unwrap();
    let options = msl::Options {
        lang_version: (2, 0),
        zero_initialize_workgroup_memory: false,
        ..Default::default()
    };
    let (msl, names) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    let lines = msl.lines().filter(|line| !line.starts_with("#include"));
    let msl = with_swizzles(&Vec::from_iter(lines).join("\n"));

    let used =
        module.global_variables.iter().filter(|it| !info.get_entry_point(0)[it.0].is_empty());
    let used = Vec::from_iter(used.map(|(_, global)| global));
    let bindings = used.iter().filter_map(|global| global.binding);
    let bound = String::from_iter(bindings.map(|it| format!("bound[{}], ", it.binding)));
    let shared = used.iter().filter(|global| global.space == naga::AddressSpace::WorkGroup);
    let shared = "shared, ".repeat(shared.count());
    let turns = 1 + wgsl.matches("workgroupBarrier()").count();
    let name = names.entry_point_names[0].as_ref().unwrap();
    let [x, y, _] = module.entry_points[0].workgroup_size;
    format!(
        "{HEADER}\n{msl}\n\nint main(int, char **arguments) {{\n    \
             return dispatch(arguments, {x}, {y}, {turns}, [](uint3 id) {{ {name}(id, {bound}{shared}{{}}); }});\n}}\n"
    )
}

/// C++ has no `.yz`, so each such member becomes a call.
fn with_swizzles(msl: &str) -> String {
    let parts = msl.split('.').map(|part| {
        let word = part.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(part.len());
        let lanes = part[..word].chars().map(|c| "xyzw".find(c).map(|lane| lane.to_string()));
        match lanes.collect::<Option<Vec<_>>>() {
            Some(lanes) if word > 1 => format!("swizzle<{}>(){}", lanes.join(", "), &part[word..]),
            _ => part.to_owned(),
        }
    });
    Vec::from_iter(parts).join(".")
}
