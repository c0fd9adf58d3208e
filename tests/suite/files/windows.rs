//! What is different about files on Windows. `scripts/test-windows` runs these under Wine.

use std::fs;
use std::os::windows::fs::OpenOptionsExt;

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(an_output_that_is_open_elsewhere_is_kept);
    suite.test(a_read_only_output_is_kept);
    suite.test(every_spelling_of_a_path_is_one_file);
}

fn assert_kept(folder: &Folder) {
    let message = folder.run("convert in.png out.png --to srgb --force", 1);
    assert_has(&message, &["out.png", "read-only"]);
    assert_eq!(folder.get("out.png"), b"old");
    assert_eq!(folder.names(""), ["in.png", "out.png"]);
}

fn an_output_that_is_open_elsewhere_is_kept() {
    const FILE_SHARE_READ: u32 = 1;
    let folder = Folder::new();
    folder.put("in.png", &png([1, 2, 3], &[]));
    let path = folder.put("out.png", b"old");
    let viewer = fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(path).unwrap();
    assert_kept(&folder);
    drop(viewer);
    folder.run("convert in.png out.png --to srgb --force", 0);
    assert_eq!(folder.image("out.png").bytes(), [1, 2, 3]);
}

fn a_read_only_output_is_kept() {
    let folder = Folder::new();
    folder.put("in.png", &png([1, 2, 3], &[]));
    let path = folder.put("out.png", b"old");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(path, permissions).unwrap();
    assert_kept(&folder);
}

fn every_spelling_of_a_path_is_one_file() {
    let (folder, name) = (Folder::new(), r"Größe 写真\a b.tif");
    let page = Tiff::new([1, 1], 2, 8, 3).chunk(&[1, 2, 3]);
    // It has two pages, so it may not be replaced by its first.
    let book = Tiff::pages(&[page.clone(), page]);
    let path = folder.put(name, &book);
    let convert = |output: &str| {
        let ran = folder.command("convert --to srgb").args([name, output]).output().unwrap();
        (ran.status.code(), String::from_utf8(ran.stderr).unwrap())
    };
    let [whole, verbatim] =
        [path.clone(), path.canonicalize().unwrap()].map(|it| it.to_str().unwrap().to_owned());
    for same in [r".\Größe 写真\A B.TIF", "Größe 写真/a b.tif", &whole, &verbatim] {
        let (code, message) = convert(same);
        assert!(code == Some(1) && message.contains("cannot be replaced"), "{same}: {message}");
        assert!(folder.get(name) == book);
        assert_eq!(convert(&format!("{same}.png")).0, Some(0), "{same}");
        assert_eq!(folder.image(&format!("{name}.png")).bytes(), [1, 2, 3]);
        fs::remove_file(folder.path(&format!("{name}.png"))).unwrap();
    }
    assert_eq!(convert(r"new\").0, Some(0));
    assert_eq!(folder.names("new"), ["a b.tif"]);
}
