//! Standard output for results; standard error for all else, with progress if it is a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sojourn::{Cause, Monitor, Progress, Result};
use terminal_size::{Width, terminal_size_of};

/// Whether all that a command was asked to confirm holds.
pub type Holds = bool;

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

#[derive(Default)]
enum Display {
    #[default]
    Waiting,
    /// Of the stage that the library says it is at.
    Spinner(ProgressBar),
    Off,
}

pub struct Terminal(Arc<Mutex<Display>>);

impl Terminal {
    /// A terminal that shows the work of `monitor`.
    pub fn new(monitor: &Monitor) -> Self {
        let display = Arc::<Mutex<Display>>::default();
        if io::stderr().is_terminal() {
            let (display, monitor) = (Arc::clone(&display), monitor.clone());
            // Without the thread there is only no spinner.
            _ = thread::Builder::new().spawn(move || {
                thread::sleep(PATIENCE);
                let display = || display.lock().unwrap_or_else(PoisonError::into_inner);
                while spin(&mut display(), monitor.progress()) {
                    thread::sleep(TICK);
                }
            });
        }
        Self(display)
    }

    /// Takes the spinner away for good.
    pub fn clear(&self) {
        if let Display::Spinner(spinner) = std::mem::replace(
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner),
            Display::Off,
        ) {
            spinner.finish_and_clear();
        }
    }

    /// Writes results.
    pub fn print(&self, text: &str) -> Result<()> {
        self.clear();
        write_results(text)
    }

    /// Writes results. Those that are `for_reading` are broken to the width of a terminal, if
    /// that is where they go.
    pub fn show(&self, text: &str, for_reading: bool) -> Result<()> {
        match terminal_size_of(io::stdout()).filter(|_| for_reading) {
            Some((Width(width), _)) => self.print(&sojourn_page::wrapped(text, width.into())),
            None => self.print(text),
        }
    }

    /// Writes results while the work goes on.
    pub fn print_meanwhile(&self, text: &str) -> Result<()> {
        match &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            Display::Spinner(spinner) => spinner.suspend(|| write_results(text)),
            _ => write_results(text),
        }
    }

    /// Writes a line that is no result.
    pub fn say(&self, line: &str) {
        self.clear();
        _ = writeln!(io::stderr(), "{line}");
    }

    /// Passes `latex` on, with a warning if it cannot show some of its text.
    pub fn checked(&self, latex: String) -> String {
        self.warn(sojourn::latex_warning(&latex).as_slice());
        latex
    }

    pub fn warn(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.say(&format!("warning: {warning}")));
    }
}

/// A reader that has gone, as `head` does, is no error.
fn write_results(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Cause::Io.error(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
    }
}

/// Moves the spinner on, and says whether it is still wanted.
fn spin(display: &mut Display, Progress { stage, done, total, .. }: Progress) -> bool {
    if let Display::Waiting = display {
        *display = Display::Spinner(ProgressBar::new_spinner());
    }
    let Display::Spinner(spinner) = display else { return false };
    let template = match (total, done) {
        (Some(_), _) => "{spinner} {msg} {bar:30} {percent}% ({elapsed})",
        (None, 0) => "{spinner} {msg} ({elapsed})",
        (None, _) => "{spinner} {msg}: {pos} ({elapsed})",
    };
    spinner.set_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()),
    );
    spinner.set_length(total.unwrap_or(0) as u64);
    spinner.set_position(done as u64);
    spinner.set_message(stage);
    spinner.tick();
    true
}
