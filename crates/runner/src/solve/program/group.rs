//! A child and all that it starts, which are kept from our terminal and ended together.

pub(super) use self::platform::{ask_to_end, has_members, kill, set_apart};

#[cfg(unix)]
mod platform {
    use std::fs::{self, File};
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};
    use std::sync::LazyLock;

    use rustix::process::{Pid, Signal, kill_process_group, setsid, test_kill_process_group};

    /// Gives the child a group of its own. Such a group is stopped for good if it touches our
    /// terminal, so where we have one, the child gets a session with none. That is slower to start.
    #[expect(unsafe_code, reason = "`Command` has no stable call for a new session")]
    pub(crate) fn set_apart(command: &mut Command) {
        static HAS_TERMINAL: LazyLock<bool> = LazyLock::new(|| File::open("/dev/tty").is_ok());
        if *HAS_TERMINAL {
            // SAFETY: `setsid` is async-signal-safe, and the closure neither allocates nor locks.
            unsafe { command.pre_exec(|| Ok(setsid().map(drop)?)) };
        } else {
            command.process_group(0);
        }
    }

    /// Gives whether there is such a thing as asking. One that is stopped must run to hear it.
    pub(crate) fn ask_to_end(child: &Child) -> bool {
        let send = |signal| kill_process_group(Pid::from_child(child), signal).is_ok();
        send(Signal::TERM) && send(Signal::CONT)
    }

    pub(crate) fn kill(child: &mut Child) {
        _ = kill_process_group(Pid::from_child(child), Signal::KILL);
        _ = child.kill();
    }

    /// Whether any of the group still runs. In a container, nothing may reap those that have ended.
    pub(crate) fn has_members(child: &Child) -> bool {
        let group = child.id().to_string();
        let is_running = |stat: &String| {
            let mut fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
            fields.next() != Some("Z") && fields.nth(1) == Some(&group)
        };
        let any_runs = |folders: fs::ReadDir| {
            let mut stats =
                folders.flatten().flat_map(|it| fs::read_to_string(it.path().join("stat")));
            stats.any(|stat| is_running(&stat))
        };
        test_kill_process_group(Pid::from_child(child)).is_ok()
            && (!cfg!(target_os = "linux") || fs::read_dir("/proc").map_or(true, any_runs))
    }
}

#[cfg(not(unix))]
mod platform {
    use std::process::{Child, Command};

    pub(crate) fn set_apart(_: &mut Command) {}

    pub(crate) fn ask_to_end(_: &Child) -> bool {
        false
    }

    pub(crate) fn kill(child: &mut Child) {
        _ = child.kill();
    }

    pub(crate) fn has_members(_: &Child) -> bool {
        false
    }
}
