//! No run loses a file, or leaves one behind.

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(a_late_failure_leaves_the_old_output);
    suite.test(a_file_can_be_converted_in_place);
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
    folder.run("convert in.png out.tif --to lab --preview sheet.png", 1);
    folder.run("convert red.png out.tif --to lab --preview gone/sheet.png", 1);
    assert_eq!(folder.get("out.tif"), b"old");
    assert_eq!(folder.names(""), ["in.png", "out.tif", "red.png"]);
}

fn a_file_can_be_converted_in_place() {
    let (folder, pixels) = (Folder::new(), noise(1000 * 600 * 3));
    let page = Tiff::new([1000, 600], 2, 8, 3).chunk(&pixels);
    folder.put("a.tif", &page.bytes());
    folder.run("convert a.tif a.tif --to hsv", 0);
    folder.run("convert a.tif a.tif --to srgb --depth u8", 0);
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
            shell.args(["-c", "ulimit -f 16; exec \"$0\" convert in.tif \"$1\" --to lab"]);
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
            folder.run(&format!("convert in.png {link} --to srgb"), 0);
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
            let mut child =
                folder.command("convert in.tif out.png --to lab --backend cpu").spawn().unwrap();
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
