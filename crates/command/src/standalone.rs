//! Executables that hold a program: the runtime, the `.strbc` file, its length in 8 bytes, and [`MARK`].

use std::env;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::process::ExitCode;

use stratego_bytecode::Attachment;
use stratego_vm::{Host, Settings};

use crate::{CommandError, Runner, entry, exit_code, load};

const MARK: [u8; 8] = *b"\x89STRBIN\n";
const TRAILER_BYTES: i64 = 16;

pub fn write(runtime: &[u8], program: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let length = (program.len() as u64).to_le_bytes();
    [runtime, program, &length, &MARK].into_iter().try_for_each(|part| out.write_all(part))
}

/// If this executable holds a program, runs it on all the arguments.
pub fn run_own_program() -> Option<ExitCode> {
    // Linux can open the running file even once it has been replaced or removed.
    let mut file = File::open("/proc/self/exe").or_else(|_| File::open(env::current_exe()?)).ok()?;
    let length = program_length(&mut file)?;
    Some(exit_code(|| {
        let mut words = env::args_os();
        let name = words.next().unwrap_or_default();
        let bytes = read_program(file, length).map_err(|error| CommandError::reading(name.display(), &error))?;
        let program = load(name.display(), &bytes)?;
        let main = entry(&program, None)?;
        if program.attachment(Attachment::Grammar).is_some() {
            return crate::rewrite::run_as_tool(&name, program, main);
        }
        Runner::new(name.display(), program, Host::default(), Settings::default())?
            .run(main, &words.collect::<Vec<_>>())
    }))
}

fn program_length(file: &mut File) -> Option<i64> {
    let mut trailer = [[0; 8]; 2];
    file.seek(SeekFrom::End(-TRAILER_BYTES)).and_then(|_| file.read_exact(trailer.as_flattened_mut())).ok()?;
    (trailer[1] == MARK).then(|| i64::from_le_bytes(trailer[0]))
}

fn read_program(mut file: File, length: i64) -> io::Result<Vec<u8>> {
    file.seek(SeekFrom::End((-TRAILER_BYTES).saturating_sub(length)))?;
    let mut bytes = Vec::new();
    file.take(length.cast_unsigned()).read_to_end(&mut bytes)?;
    Ok(bytes)
}
