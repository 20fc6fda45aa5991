//! `emu capture`.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use emu_emulator::detached::capture::{Capture, write_header};
use emu_model::error::BadInput;
use emu_model::words::counted;

use super::LabName;
use crate::cli::signals;
use crate::console;
use crate::results::create_file;

const PIPE: &str = "-";

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// The end of the link at which packets are seen
    a: String,
    /// The other end
    b: String,
    /// A new pcap file, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Stop after this many packets [default: at Ctrl-C]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
}

pub fn run(Options { lab, a, b, out: path, count }: &Options) -> Result<()> {
    let (lab, description) = lab.open()?;
    let (link, side) = description.link([a, b])?;
    // A write to a pipe may never return, so there a signal ends the capture at once.
    let interrupt = (path != Path::new(PIPE)).then(signals::catch).transpose()?;
    let mut capture = Capture::open(&lab, &description.links[link].ends[side])?;
    let mut out = BufWriter::new(open(path)?);
    let mut written = 0;
    let mut copy = || -> Result<()> {
        write_header(&mut out)?;
        out.flush()?;
        console::note(format!("capturing at {a}, on its link to {b}"));
        // After Ctrl-C, what has come is still saved, unless more keeps coming.
        let mut last_frames = 0..10_000;
        while count.is_none_or(|count| written < count) {
            let is_ending = interrupt.as_ref().is_some_and(|it| it.is_cancelled());
            if capture.has_frame(false)? && (!is_ending || last_frames.next().is_some()) {
                written += u64::from(capture.copy_frame(&mut out)?);
            } else if is_ending {
                break;
            } else {
                out.flush()?;
                capture.has_frame(true)?;
            }
        }
        Ok(out.flush()?)
    };
    let is_unread = |error: &anyhow::Error| {
        error.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
    };
    let copied = copy().or_else(|error| if is_unread(&error) { Ok(()) } else { Err(error) });
    console::note(format!("captured {}", counted(written, "packet")));
    if capture.missed > 0 {
        console::warn(format!(
            "{} came too fast to be captured",
            counted(capture.missed, "packet")
        ));
    }
    copied.with_context(|| format!("the capture into {} was cut short", path.display()))
}

fn open(path: &Path) -> Result<Box<dyn Write>> {
    if path != Path::new(PIPE) {
        let fix = |error| BadInput::new(format!("{error:#}; name a new file with --out"));
        return Ok(Box::new(create_file(path).map_err(fix)?));
    }
    if io::stdout().is_terminal() {
        return Err(
            BadInput::new("a capture is not text; pipe it, as to `wireshark -k -i -`").into()
        );
    }
    Ok(Box::new(io::stdout()))
}
