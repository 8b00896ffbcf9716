//! `wordeq step` in a terminal, with its line editing and its questions.

#![cfg(unix)]

use std::io::{Read, Write};
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use pty_process::blocking::{Command, Pty};

const WORDEQ: &str = env!("CARGO_BIN_EXE_wordeq");
const ROWS: u16 = 200;
const COLUMNS: u16 = 150;
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

const UP: &str = "\x1b[A";
const CONTROL_D: &str = "\x04";
const CONTROL_U: &str = "\x15";

struct Terminal {
    child: Child,
    pty: Arc<Pty>,
    output: Receiver<Vec<u8>>,
    screen: vt100::Parser,
}

impl Terminal {
    fn start(arguments: &[&str], folder: &Path) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(ROWS, COLUMNS)).unwrap();
        let command = Command::new(WORDEQ).args(arguments).current_dir(folder).env("TERM", "xterm");
        let (child, pty) = (command.spawn(pts).unwrap(), Arc::new(pty));
        let ((sender, output), reader) = (mpsc::channel(), pty.clone());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        Terminal { child, pty, output, screen: vt100::Parser::new(ROWS, COLUMNS, 0) }
    }

    fn text(&self) -> String {
        self.screen.screen().contents()
    }

    /// Waits until the line with the cursor ends in `end`.
    fn expect(&mut self, end: &str) {
        loop {
            let bytes = self.output.recv_timeout(PATIENCE);
            self.screen.process(&bytes.unwrap_or_else(|_| panic!("no {end} in:\n{}", self.text())));
            let (row, _) = self.screen.screen().cursor_position();
            let line = self.screen.screen().rows(0, COLUMNS).nth(row.into()).unwrap();
            if line.trim_end().ends_with(end) {
                return;
            }
        }
    }

    fn press(&mut self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    fn press_for(&mut self, keys: &str, end: &str) {
        self.press(keys);
        self.expect(end);
    }

    /// Waits for the program to close the terminal, and says whether it has succeeded.
    fn finish(&mut self) -> bool {
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(bytes) => self.screen.process(&bytes),
                Err(mpsc::RecvTimeoutError::Timeout) => panic!("no end of:\n{}", self.text()),
                Err(_) => return self.child.wait().unwrap().success(),
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn the_prompt_completes_remembers_and_asks_before_it_loses_work() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let file = |name: &str| folder.path().join(name);
    std::fs::write(file("own.rules"), "")?;
    std::fs::write(file("kept.weq"), "precious")?;
    let mut terminal = Terminal::start(&["step", "--ascii", "--rules", "own.rules"], folder.path());
    terminal.expect("state>");
    terminal.press_for("XbYa = YYbaX, X != \"\"\r", "[0]>");
    terminal.press_for("pair b a\r", "[pick 1-5]>");
    terminal.press_for("pick 5\r", "[1]>");
    std::fs::write(file("own.rules"), "$INCLUDE \"default\";")?;
    terminal.press_for("reload\rbl\t", "[1]> block");
    terminal.press_for("\t\r", "[pick 1-2]>");
    terminal.press_for("pick 1\r", "[2]>");
    terminal.press_for("back\r", "[pick 1-2]>");
    terminal.press_for(&UP.repeat(2), "pick 1");
    terminal.press_for(&format!("{CONTROL_U}goto 0\r"), "[0]>");
    terminal.press_for("quit\r", "Leave anyway? [y/N]");
    terminal.press_for("n\r", "[0]>");
    terminal.press_for("save kept.weq\r", "Replace it? [y/N]");
    terminal.press_for(CONTROL_D, "[0]>");
    terminal.press("save done.weq\rquit\r");
    assert!(terminal.finish());

    let (screen, success) = (terminal.text(), "Success: X = baba, Y = ");
    assert!(screen.contains("reloaded 19 rules") && screen.contains(success), "{screen}");
    assert_eq!(std::fs::read_to_string(file("kept.weq"))?, "precious");
    let script = "X b Y a = Y Y b a X, X != \"\"\npair b a\npick 5\nblock a1\npick 1\ngoto 0\n";
    assert_eq!(std::fs::read_to_string(file("done.weq"))?, script);
    let replayed = std::process::Command::new(WORDEQ).arg("run").arg(file("done.weq")).output()?;
    assert_eq!(String::from_utf8_lossy(&replayed.stdout).matches(success).count(), 2);
    Ok(())
}
