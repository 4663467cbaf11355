//! The flags that set up a machine.

use stratego_vm::{Limits, Settings};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Limits")]
pub struct MachineFlags {
    /// Deny the program files, processes and the environment
    #[arg(long)]
    pub sandbox: bool,

    /// End the run if its terms, tables and stacks need more than this, such as 512M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,

    /// End the run if more calls than this are in progress [default: 25000000]
    #[arg(long, value_name = "CALLS")]
    pub max_depth: Option<usize>,

    /// End the run after this many calls and visits to subterms
    #[arg(long, value_name = "STEPS")]
    pub max_steps: Option<u64>,

    /// End the run if it writes more than this to standard output, to standard error or as one result
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<usize>,

    /// Collect garbage at every safe point, to test the runtime itself
    #[arg(long, hide = true)]
    pub collect_always: bool,
}

impl MachineFlags {
    pub fn settings(&self) -> Settings {
        let depth = self.max_depth.unwrap_or(Limits::DEFAULT_DEPTH);
        Settings {
            limits: Limits { memory: self.max_memory, depth, steps: self.max_steps, output: self.max_output },
            sandbox: self.sandbox,
            collect_always: self.collect_always,
            ..Settings::default()
        }
    }

    /// The same flags, for another process.
    pub fn to_arguments(&self) -> impl Iterator<Item = String> {
        let arguments = [
            self.sandbox.then(|| "--sandbox".into()),
            self.max_memory.map(|bytes| format!("--max-memory={bytes}")),
            self.max_depth.map(|calls| format!("--max-depth={calls}")),
            self.max_steps.map(|steps| format!("--max-steps={steps}")),
            self.max_output.map(|bytes| format!("--max-output={bytes}")),
            self.collect_always.then(|| "--collect-always".into()),
        ];
        arguments.into_iter().flatten()
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    const ADVICE: &str = "give a number of bytes, or a number and one of the units K, M, G and T";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power =
        ["", "K", "M", "G", "T"].iter().position(|&known| known == unit.trim_end_matches("IB").trim_end_matches('B'));
    let number = number.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    Ok((number.ok_or(ADVICE)? * 1024f64.powi(power.ok_or(ADVICE)? as i32)) as usize)
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_take_units() {
        assert_eq!(["100", "2k", "64MB", "1.5GiB"].map(parse_size), [100, 2 << 10, 64 << 20, 3 << 29].map(Ok));
        assert!(["", "M", "-1", "1X"].map(parse_size).iter().all(Result::is_err));
    }
}
