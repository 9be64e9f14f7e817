//! Checks that a program links to the same bits from its assembly text and from its object deck.

use std::{path::Path, process::Command};

use oldiron::{Image, Stored, Target};

/// `arguments` names the program's files, from `folder`, and says how to compile them.
pub fn check(folder: &Path, arguments: &[&str], target: Target) -> Result<(), String> {
    let scratch = tempfile::tempdir().unwrap();
    let build = |arguments: &[&str], emit: &str| {
        let product = scratch.path().join(format!("program.{emit}"));
        let mut command = Command::new(crate::command::binary());
        command.current_dir(folder).arg("build").args(arguments).arg("-o").arg(&product);
        let output = command.args(["--target", target.name(), "--emit", emit]).output().unwrap();
        let failure =
            format!("{arguments:?} for {target}: {}", String::from_utf8_lossy(&output.stderr));
        if output.status.success() { Ok(product) } else { Err(failure) }
    };
    let loaded = |arguments: &[&str]| {
        let image = Image::from_bytes(&std::fs::read(build(arguments, "image")?).unwrap())
            .unwrap()
            .remove(0);
        Ok::<_, String>((image.platform, image.chunks, image.entry, image.end, image.needs))
    };
    let direct = loaded(arguments)?;
    for emit in ["asm", "deck"].into_iter().filter(|&it| it == "asm" || target == Target::S370) {
        let product = build(arguments, emit)?;
        let link_options = arguments.iter().copied().filter(|it| *it == "--allow-missing");
        if loaded(&Vec::from_iter(link_options.chain(product.to_str())))? != direct {
            return Err(format!(
                "{arguments:?} for {target} links to other bits after --emit {emit}"
            ));
        }
    }
    Ok(())
}
