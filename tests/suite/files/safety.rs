//! No run loses a file, or leaves one behind.

use jpeg_encoder::ColorType;

use super::fixtures::*;
use super::video::stream;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_late_failure_leaves_the_old_output);
    suite.test(a_file_can_be_converted_in_place);
    suite.test(only_force_replaces_what_tristim_did_not_write);
    suite.test(a_loss_in_place_needs_leave);
    suite.test(a_file_that_would_not_change_is_left_untouched);
    suite.test(a_folder_gets_formats_that_hold_the_target);
    suite.test(a_flag_that_would_do_nothing_is_an_error);
    #[cfg(unix)]
    {
        suite.test(unix::a_full_disk_leaves_the_old_output);
        suite.test(unix::links_and_permissions_are_kept);
    }
    #[cfg(target_os = "linux")]
    suite.test(unix::a_signal_leaves_the_old_output);
}

fn a_late_failure_leaves_the_old_output() {
    let folder = Folder::new();
    // The rows end after the first bands have been written.
    folder.put("in.png", &png_of([1000, 2000], [8, 0], &[], &vec![0; 1001 * 1900]));
    folder.put("red.png", &png([255, 0, 0], &[]));
    folder.put("out.tif", b"old");
    folder.run("convert in.png out.tif --to lab --preview sheet.png --force", 1);
    folder.run("convert red.png out.tif --to lab --preview gone/sheet.png --force", 1);
    assert_eq!(folder.get("out.tif"), b"old");
    assert_eq!(folder.names(""), ["in.png", "out.tif", "red.png"]);
}

fn photo() -> Vec<u8> {
    jpeg(&noise(8 * 8 * 3), [8, 8], ColorType::Rgb, &[])
}

fn only_force_replaces_what_tristim_did_not_write() {
    let folder = Folder::new();
    folder.put("a.jpg", &photo());
    folder.put("b.jpg", &photo());
    folder.put("out/a.jpg", &photo());
    folder.put("look.cube", b"TITLE \"Day to night\"\nLUT_1D_SIZE 2\n0 0 0\n1 1 1\n");
    for line in [
        "convert a.jpg b.jpg --to srgb",
        "convert a.jpg c.png --to lab --preview b.jpg",
        "convert a.jpg b.jpg out --to srgb",
        "lut look.cube --from srgb --to p3",
    ] {
        assert_has(&folder.run(line, 1), &["--force"]);
    }
    assert!(folder.get("b.jpg") == photo() && folder.names("out") == ["a.jpg"]);
    folder.run("convert a.jpg b.jpg --to p3 --force", 0);
    folder.put("empty.png", b"");
    folder.put("a.npy", &npy("<f8", false, "(1,)", &[0; 8]));
    folder.put("a.y4m", &stream("W1 H1", &[]));
    for name in ["b.jpg", "empty.png", "a.npy", "a.y4m", "c.exr", "c.exr", "c.webp", "c.webp"] {
        folder.run(&format!("convert a.jpg {name} --to srgb"), 0);
    }
    (0..2).for_each(|_| _ = folder.run("lut own.cube --from srgb --to lab@d50", 0));

    let mut permissions = std::fs::metadata(folder.path("b.jpg")).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("b.jpg"), permissions).unwrap();
    assert_has(&folder.run("convert a.jpg b.jpg --to srgb --force", 1), &["read-only"]);
}

fn a_loss_in_place_needs_leave() {
    let folder = Folder::new();
    let tagged = |points: [u8; 2]| png([255, 0, 0], &[(b"cICP", [points, [0, 1]].concat())]);
    let deep = stream("W1 H1 C444p10", &[&[0, 2, 0, 2, 0, 2]]);
    for (name, file, flags, why) in [
        ("a.png", tagged([12, 13]), "--to srgb", "clipped"),
        ("a.png", tagged([9, 16]), "--to srgb", "highlights"),
        (
            "a.png",
            png_of([1, 1], [16, 0], &[], &[0, 1, 2]),
            "--to p3 --depth u8",
            "would become u8",
        ),
        ("a.jpg", photo(), "--to lab", "8 bits are too few"),
        ("a.y4m", deep, "--from rec709 --to rec709 --to-layout yuv420p", "holds less"),
    ] {
        folder.put(name, &file);
        let line = format!("convert {name} {name} {flags}");
        assert_has(&folder.run(&line, 1), &[why, "--allow-loss"]);
        if cfg!(unix) {
            let given = std::fs::File::open(folder.path(name)).unwrap();
            let piped = folder.command(&format!("convert - {name} {flags}")).stdin(given).output();
            assert_has(&String::from_utf8(piped.unwrap().stderr).unwrap(), &["--allow-loss"]);
        }
        assert!(folder.get(name) == file, "{line}");
        folder.run(&format!("{line} --allow-loss"), 0);
        assert!(folder.get(name) != file, "{line}");
    }
}

fn a_file_that_would_not_change_is_left_untouched() {
    let folder = Folder::new();
    for (name, file) in [("a.jpg", photo()), ("a.y4m", stream("W1 H1", &[&[9, 9, 9]]))] {
        folder.put(name, &file);
        assert_eq!(folder.run(&format!("convert {name} {name} --to srgb"), 0), "");
        assert!(folder.get(name) == file);
    }
    folder.run("convert a.jpg a.jpg --to srgb --quality 50", 0);
    assert!(folder.get("a.jpg").len() != photo().len());
}

fn a_folder_gets_formats_that_hold_the_target() {
    let folder = Folder::new();
    folder.put("in/a.jpg", &photo());
    folder.put("in/b.png", &png([9; 3], &[]));
    folder.put("press.icc", &crate::print::profiles::press());
    for (i, (flags, names)) in [
        ("--to p3 --quality 80", ["a.jpg", "b.png"]),
        ("--to pq", ["a.png", "b.png"]),
        ("--to lab", ["a.tif", "b.png"]),
        ("--to press.icc", ["a.jpg", "b.tif"]),
        ("--to srgb --depth f32", ["a.tif", "b.tif"]),
    ]
    .into_iter()
    .enumerate()
    {
        folder.run(&format!("convert in {i} {flags}"), 0);
        assert_eq!(folder.names(&i.to_string()), names, "{flags}");
    }
}

fn a_flag_that_would_do_nothing_is_an_error() {
    let folder = Folder::new();
    folder.put("in/a.png", &png([9; 3], &[]));
    for (output, flag) in [
        ("b.webp", "--quality 95"),
        ("out/", "--quality 80"),
        ("b.jpg", "--compression small"),
        ("b.png", "--background black"),
        ("b.exr", "--dither"),
        ("b.npy", "--dither"),
        ("b.png", "--undefined-hue"),
        ("b.png", "--no-preserve-black"),
        ("b.png", "--source-peak 600"),
        ("b.png", "--source-peak 600 --tone-map neutral"),
        ("b.png", "--target-peak 600"),
    ] {
        let said = folder.run(&format!("convert in/a.png {output} --to srgb {flag}"), 2);
        assert_has(&said, &[flag.split(' ').next().unwrap()]);
    }
    assert_eq!(folder.names(""), ["in"]);
    let help = String::from_utf8(folder.command("shader --help").output().unwrap().stdout).unwrap();
    assert!(help.contains("--tone-map") && !help.contains("--lut") && !help.contains("--dither"));
}

fn a_file_can_be_converted_in_place() {
    let (folder, pixels) = (Folder::new(), noise(1000 * 600 * 3));
    let page = Tiff::new([1000, 600], 2, 8, 3).chunk(&pixels);
    folder.put("a.tif", &page.bytes());
    folder.run("convert a.tif a.tif --to hsv", 0);
    folder.run("convert a.tif a.tif --to srgb --depth u8 --allow-loss", 0);
    assert!(folder.image("a.tif").bytes() == pixels);

    let book = Tiff::pages(&[page.clone(), page]);
    folder.put("book.tif", &book);
    assert_has(&folder.run("convert book.tif ./book.tif --to hsv", 1), &["2 pages"]);
    assert!(folder.get("book.tif") == book);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::process::Command;

    use super::*;

    /// A limit on a file's size stands in for the disk.
    pub fn a_full_disk_leaves_the_old_output() {
        let folder = Folder::new();
        folder.put("in.tif", &Tiff::new([200, 200], 2, 8, 3).chunk(&noise(120_000)).bytes());
        for name in ["a.png", "a.jpg", "a.tif", "a.webp", "a.exr", "a.npy"] {
            folder.put(name, b"old");
            let mut shell = Command::new("sh");
            shell.args(["-c", "ulimit -f 16; exec \"$0\" convert in.tif \"$1\" --to lab --force"]);
            let output = shell
                .args([&crate::helpers::command_path(), name])
                .current_dir(folder.path(""))
                .output()
                .unwrap();
            assert_has(
                &String::from_utf8(output.stderr).unwrap(),
                &["cannot write", name, "too large"],
            );
            assert_eq!((output.status.code(), &folder.get(name)[..]), (Some(1), &b"old"[..]));
        }
        assert_eq!(folder.names("").len(), 7);
    }

    pub fn links_and_permissions_are_kept() {
        let folder = Folder::new();
        let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
        folder.put("in.png", &png([1, 2, 3], &[]));
        fs::set_permissions(folder.put("real/old.png", b"old"), Permissions::from_mode(0o604))
            .unwrap();
        for (link, target) in [("a.png", "real/old.png"), ("b.png", "real/new.png")] {
            symlink(target, folder.path(link)).unwrap();
            folder.run(&format!("convert in.png {link} --to srgb --force"), 0);
            assert!(folder.path(link).is_symlink());
            assert_eq!(folder.image(target).bytes(), [1, 2, 3]);
        }
        assert_eq!((mode("real/old.png"), mode("real/new.png")), (0o604, mode("in.png")));
        symlink("real", folder.path("c.png")).unwrap();
        assert_has(&folder.run("convert in.png c.png --to srgb", 1), &["not a regular file"]);
    }

    #[cfg(target_os = "linux")]
    pub fn a_signal_leaves_the_old_output() {
        use std::os::unix::process::ExitStatusExt;

        let folder = Folder::new();
        // Four gigapixels, which no machine finishes before the signal comes.
        let strip = zlib(&vec![0; 8000 * 100]);
        let vast = Tiff::new([64_000, 64_000], 1, 1, 1).shorts(259, &[8]).longs(278, &[100]);
        folder.put("in.tif", &(0..640).fold(vast, |tiff, _| tiff.chunk(&strip)).bytes());
        folder.put("out.png", b"old");
        for signal in [2, 15, 9] {
            let mut child = folder
                .command("convert in.tif out.png --to lab --backend cpu --force")
                .spawn()
                .unwrap();
            let handles = format!("/proc/{}/fd", child.id());
            let is_output = |handle: fs::DirEntry| {
                let nameless = fs::read_link(handle.path())
                    .is_ok_and(|to| to.to_string_lossy().ends_with("(deleted)"));
                nameless && fs::metadata(handle.path()).is_ok_and(|file| file.len() > 0)
            };
            while !fs::read_dir(&handles).unwrap().flatten().any(is_output) {
                assert_eq!(child.try_wait().unwrap(), None);
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            Command::new("sh")
                .args(["-c", &format!("kill -{signal} {}", child.id())])
                .status()
                .unwrap();
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            assert_eq!(folder.get("out.png"), b"old");
            assert_eq!(folder.names(""), ["in.tif", "out.png"]);
        }
    }
}
