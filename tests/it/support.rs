//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

/// Compares a text with `snapshots/FOLDER/NAME.snap`.
macro_rules! snapshot {
    ($folder:expr, $name:expr, $text:expr) => {
        insta::with_settings!({
            snapshot_path => $crate::support::project().join("snapshots").join($folder),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!($name.to_string(), $text) })
    };
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A path under `../shared`, which must be there.
pub fn shared(path: &str) -> PathBuf {
    let path = project().join("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// The Python that has the packages of `.ci/requirements.txt`.
pub fn python() -> Command {
    Command::new(std::env::var_os("RDDC_PYTHON").unwrap_or_else(|| "python3".into()))
}

/// How a call of the command ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn of(done: Output) -> Self {
        Self {
            status: done.status.code().unwrap_or(-1),
            out: String::from_utf8(done.stdout).unwrap(),
            err: String::from_utf8(done.stderr).unwrap(),
        }
    }

    /// What it printed; it must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    /// What it said on standard error; it must have ended with this status.
    #[track_caller]
    pub fn failed(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        self.err
    }
}

/// Calls the command in `folder`.
pub fn rddc_in(folder: &Path, args: &[&str]) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rddc"));
    Outcome::of(command.current_dir(folder).args(args).output().unwrap())
}

/// A folder that is removed when the test ends.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Starts the command in this folder, with pipes for all three streams.
    pub fn start(&self, args: &[&str]) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rddc"));
        command.current_dir(self.path()).args(args).stdin(Stdio::piped());
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// Calls it with `input`, which must fit into a pipe.
    pub fn rddc_reading(&self, args: &[&str], input: &[u8]) -> Outcome {
        let mut child = self.start(args);
        child.stdin.take().unwrap().write_all(input).unwrap();
        Outcome::of(child.wait_with_output().unwrap())
    }

    /// Calls the command in this folder.
    pub fn rddc(&self, args: &[&str]) -> Outcome {
        rddc_in(self.path(), args)
    }
}
