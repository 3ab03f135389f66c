//! Keeps the workers busy with the jobs of a queue.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::channel;
use std::thread;

use anyhow::Context;
use mmo_search::Evaluation;

use super::function::Function;
use super::interrupt;
use super::program::Fault;
use crate::terminal::RunFailed;

/// A worker only waits for its program, and 1,024 usual stacks would take 2 GB of address space.
const STACK: usize = 256 << 10;

/// Why work ended before its queue did.
pub(super) enum Halt {
    Interrupted,
    TimeLimit,
    Error(anyhow::Error),
}

pub(super) trait Queue {
    type Job: Send;

    /// There may be none until other jobs have finished.
    fn next(&mut self) -> Result<Option<Self::Job>, Halt>;
    fn point(job: &Self::Job) -> &[f64];
    fn finish(&mut self, job: Self::Job, answer: Result<Evaluation, Fault>) -> Result<(), Halt>;
}

/// A job is finished before its worker gets the next. Those under way are finished even after a halt.
pub(super) fn work<Q: Queue>(
    function: &Function,
    workers: usize,
    queue: &mut Q,
) -> Result<(), Halt> {
    match serve(function, workers, queue) {
        halt @ Err(Halt::Error(_) | Halt::Interrupted) => halt,
        end => function.finish().map_err(|reason| Halt::Error(RunFailed(reason).into())).and(end),
    }
}

fn serve<Q: Queue>(function: &Function, workers: usize, queue: &mut Q) -> Result<(), Halt> {
    let next = |queue: &mut Q| match queue.next()? {
        Some(_) if interrupt::is_raised() => Err(Halt::Interrupted),
        job => Ok(job),
    };
    if workers == 1 || function.is_cheap() {
        while let Some(job) = next(queue)? {
            let answer = function.evaluate(Q::point(&job));
            queue.finish(job, answer)?;
        }
        return Ok(());
    }
    let (sender, finished) = channel();
    thread::scope(|scope| {
        let start = |job: Q::Job| {
            let sender = &sender;
            let evaluate = move || {
                // A worker that sent nothing would be waited for in vain.
                let answer = catch_unwind(AssertUnwindSafe(|| function.evaluate(Q::point(&job))));
                let broken = |_| Err(Fault::Unreliable("a worker failed, which is a bug".into()));
                _ = sender.send((answer.unwrap_or_else(broken), job));
            };
            let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, evaluate);
            thread.map(drop).context(RunFailed("can't start a worker".into())).map_err(Halt::Error)
        };
        let (mut running, mut outcome) = (0, Ok(()));
        loop {
            while outcome.is_ok() && running < workers {
                let Some(job) = next(queue).transpose() else { break };
                outcome = job.and_then(start);
                running += usize::from(outcome.is_ok());
            }
            if running == 0 {
                return outcome;
            }
            let (answer, job) = finished.recv().expect("the sender is ours");
            running -= 1;
            outcome = match (outcome, queue.finish(job, answer)) {
                // An error matters more than the interrupt or the time limit that came before it.
                (first @ Err(Halt::Error(_)), _) | (_, first @ Err(Halt::Error(_))) => first,
                (first, second) => first.and(second),
            };
        }
    })
}
