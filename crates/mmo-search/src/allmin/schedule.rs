//! Whose turn it is. Each move has a share of the evaluations, which grows with its finds.

use serde::{Deserialize, Serialize};

use super::Setup;
use super::moves::{HEAD_START, Kind, Season};
use super::parts::Part;
use super::portfolio::Portfolio;

/// Once the run is this many times as long as it was at the last find, exploring has likely done
/// its work. The moves for a dry spell are then charged this share of their cost, and so get more.
const DRY_SPELL: u64 = 4;
const DRY_DISCOUNT: f64 = 0.2;

/// What a turn is charged in advance, for each variable: about a short descent. So turns that
/// begin together differ, and a move that has nothing to work on waits.
const DEPOSIT: f64 = 10.0;

/// Work that is due and costs over so many deposits shows rugged ground. There a lone best site is
/// likely a ripple, and converging on it again and again is a waste. So that work then waits for
/// this many times its cost.
const WASTEFUL: f64 = 15.0;
const PAUSE: f64 = 2.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Schedule {
    moves: Portfolio<Kind>,
    deposit: f64,
    is_dry: bool,
    /// Work that is due, but not urgent, waits until this count of evaluations.
    due_from: u64,
}

impl Schedule {
    pub(super) fn new(setup: &Setup) -> Self {
        let shares = Kind::ALL.iter().map(|&kind| (kind, kind.share(setup)));
        let mut moves = Portfolio::new(shares, setup.parts.has(Part::Learning));
        moves.guarantee(|kind| matches!(kind.season(), Season::Steady | Season::Dry));
        let mut schedule =
            Self { moves, deposit: DEPOSIT * setup.dim as f64, is_dry: false, due_from: 0 };
        schedule.put_off_rugged(HEAD_START * setup.dim as f64);
        schedule
    }

    /// The move that is most behind its share.
    pub(super) fn next(
        &mut self,
        now: u64,
        last_find: u64,
        is_at_work: impl Fn(Kind) -> bool,
    ) -> Kind {
        self.is_dry = now > DRY_SPELL * last_find;
        let kind = self.moves.next_of(is_at_work);
        // Exploring is charged little, as most of it ends at the screen.
        self.book(kind, if kind == Kind::Explore { 1.0 } else { self.deposit }, 0);
        kind
    }

    pub(super) fn book(&mut self, kind: Kind, cost: f64, finds: u32) {
        let discount = if self.is_dry && kind.season() == Season::Dry { DRY_DISCOUNT } else { 1.0 };
        self.moves.book(kind, discount * cost, finds);
    }

    pub(super) fn is_wasteful(&self, cost: f64) -> bool {
        cost > WASTEFUL * self.deposit
    }

    /// Lets the moves for rugged ground go first, after due work that has cost so much.
    pub(super) fn put_off_due(&mut self, now: u64, cost: f64) {
        self.due_from = now + (PAUSE * cost) as u64;
        self.put_off_rugged(-cost);
    }

    pub(super) fn allows_due(&self, kind: Kind, now: u64) -> bool {
        kind.is_urgent() || now >= self.due_from
    }

    pub(super) fn put_off_rugged(&mut self, evaluations: f64) {
        self.moves.delay(|kind| kind.season() == Season::Rugged, evaluations);
    }
}
