//! How the relay waits. Waking a process costs more than relaying a frame, so it wakes seldom.
//!
//! A frame that arrives is not due for at least the shortest delay of any link, and the kernel has
//! stamped it. So when the relay will be up again within that time, the frame need not wake it.

use std::os::fd::AsFd;
use std::time::Duration;

use emu_forwarder::internal::{Time, clock};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::prctl::set_timerslack;
use nix::time::{ClockId, ClockNanosleepFlags, clock_nanosleep};

use crate::emulator::alarm::Alarm;

/// Short enough that the ring cannot fill meanwhile.
const LONGEST_DEAF_SLEEP: Duration = Duration::from_millis(1);
/// However busy it is, the relay looks for a command this often.
const COMMAND_INTERVAL: Duration = Duration::from_millis(20);

#[derive(PartialEq)]
pub enum Woken {
    ByCommand,
    ForFrames,
}

pub struct Sleeper {
    alarm: Alarm,
    deaf_sleep: Duration,
    last_listened: Time,
}

impl Sleeper {
    pub fn new(shortest_hold: Duration) -> nix::Result<Self> {
        set_timerslack(1)?;
        let deaf_sleep = shortest_hold.min(LONGEST_DEAF_SLEEP);
        Ok(Self { alarm: Alarm::new()?, deaf_sleep, last_listened: Time(0) })
    }

    pub fn wait(
        &mut self,
        deadline: Option<Time>,
        frames: impl AsFd,
        commands: impl AsFd,
    ) -> nix::Result<Woken> {
        let now = clock::now();
        if let Some(deadline) = deadline.filter(|it| it.since(now) <= self.deaf_sleep)
            && now.since(self.last_listened) < COMMAND_INTERVAL
        {
            if deadline > now {
                self.alarm.set(None)?;
                let instant = deadline.since(Time(0)).into();
                let flags = ClockNanosleepFlags::TIMER_ABSTIME;
                // An interrupted sleep only brings the next look at the clock forward.
                let _ = clock_nanosleep(ClockId::CLOCK_MONOTONIC, flags, &instant);
            }
            return Ok(Woken::ForFrames);
        }
        self.last_listened = now;
        self.alarm.set(deadline)?;
        let mut sources = [commands.as_fd(), frames.as_fd(), self.alarm.as_fd()]
            .map(|source| PollFd::new(source, PollFlags::POLLIN));
        match poll(&mut sources, PollTimeout::NONE) {
            Ok(_) if sources[0].any() == Some(true) => Ok(Woken::ByCommand),
            Ok(_) | Err(Errno::EINTR) => Ok(Woken::ForFrames),
            Err(error) => Err(error),
        }
    }
}
