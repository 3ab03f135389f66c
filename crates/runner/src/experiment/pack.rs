//! `allmin pack`

use std::io::{Cursor, Write};
use std::path::PathBuf;

use anyhow::Result;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::folder::{Submission, format_rows};
use crate::{files, terminal};

/// Pack a sweep's result files as a competition submission
#[derive(clap::Args)]
#[command(after_help = "Example:\n  allmin pack runs/gecco2024-allmin --out submission.zip")]
pub(crate) struct Args {
    /// A sweep's folder, or any folder of result files
    folder: PathBuf,
    /// The zip to write
    #[arg(long, value_name = "ZIP", default_value = "submission.zip")]
    out: PathBuf,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let submission = Submission::read(&args.folder)?;
    let folder = args.out.file_stem().unwrap_or_default().to_string_lossy();
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (id, file) in &submission.files {
        zip.start_file(format!("{folder}/{id}.csv"), SimpleFileOptions::default())?;
        zip.write_all(format_rows(&file.rows).as_bytes())?;
    }
    files::write(&args.out, zip.finish()?.into_inner())?;
    terminal::print(&format!(
        "{} runs are packed in {}\n",
        submission.files.len(),
        args.out.display()
    ))
}
