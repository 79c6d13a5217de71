//! Writes the scripts of a draft's parts, and chooses the model's settings for each.

use super::chains::Tables;
use super::deflate::{Block, Coding, Token, WINDOW, zlib_header};
use super::draft::PartView;
use super::memo::Memo;
use super::model::Model;
use super::numbers::put_number;
use super::script::{MOST_GUESSED_TOKENS, Script, entry, put_token};
use super::settings::Settings;

/// Other settings are tried once the wrong guesses are more than the first number and one in the second, in the first
/// attempt and in the second. The third goes to the end.
const PATIENCE: [(usize, usize); 2] = [(6, 1024), (2048, 256)];
/// A trial of settings starts so many tokens before the trouble. It ends after so many matches, since literals tell
/// little, or after the most tokens.
const TRIAL_LEAD: usize = 1500;
const TRIAL_MATCHES: usize = 1500;
const MOST_TRIAL_TOKENS: usize = 24_000;
/// The most trials of all settings in one draft. More would make many small streams of an unknown writer slow.
const MOST_TRIALS: usize = 6;
/// No known writer drops longer matches than this for being short.
const MOST_SHORTEST: usize = 9;

/// The longest script that is worth having. Beyond it the text and the script compress to more than the stream is long.
fn allowance(view: PartView) -> usize {
    view.original.len() * 2 / 5 + 96
}

/// A block with its place in the part.
#[derive(Debug)]
struct Placed<'a> {
    block: &'a Block,
    position: usize,
    tokens: &'a [Token],
    /// Whether it follows a flush, and no later match reaches before it.
    forgets: bool,
}

fn place_blocks<'a>(view: PartView<'a>) -> Vec<Placed<'a>> {
    let (mut position, mut rest, mut after_flush) = (view.part.context, view.tokens, false);
    let mut placed = Vec::with_capacity(view.blocks.len());
    for block in view.blocks {
        let tokens = rest.split_off(..block.tokens).expect("the block's tokens");
        placed.push(Placed { block, position, tokens, forgets: after_flush });
        position += block.len;
        after_flush = block.len == 0;
    }
    if placed.iter().any(|block| block.forgets) {
        let mut first_source = usize::MAX;
        for block in placed.iter_mut().rev() {
            let mut position = block.position;
            for token in block.tokens {
                first_source = first_source.min(position - token.distance());
                position += token.len();
            }
            block.forgets &= first_source >= block.position;
        }
    }
    placed
}

/// Guesses the tokens from number `first` on, and calls `on_wrong` with the number of each wrong guess and the true token,
/// until that returns false or token number `end` is reached.
fn guess_tokens(
    mut model: Model,
    blocks: &[Placed],
    (first, end): (usize, usize),
    mut on_wrong: impl FnMut(usize, Token, &Model) -> bool,
) {
    let mut number = 0;
    for block in blocks {
        if block.forgets {
            model.forget_before(block.position);
        }
        let skipped = first.saturating_sub(number);
        if skipped <= block.tokens.len() && !matches!(block.block.coding, Coding::Stored { .. }) {
            model.pass_to(block.position + block.tokens[..skipped].iter().map(|token| token.len()).sum::<usize>());
            for (number, &token) in (number + skipped..end).zip(&block.tokens[skipped..]) {
                if model.guess() != token && !on_wrong(number, token, &model) {
                    return;
                }
                model.advance(token.len());
            }
        }
        number += block.tokens.len();
        if number > end {
            return;
        }
    }
}

/// Describes the parts of one draft, in order. Each starts with the settings of the one before.
#[derive(Debug)]
pub struct Describer<'a> {
    tables: &'a mut Tables,
    memo: &'a Memo,
    settings: Settings,
    trials: usize,
}

impl<'a> Describer<'a> {
    pub fn new(tables: &'a mut Tables, memo: &'a Memo) -> Self {
        Self { tables, memo, settings: Settings::USUAL, trials: 0 }
    }

    /// The part's script, unless it is guessed too badly.
    pub fn script(&mut self, view: PartView) -> Option<Vec<u8>> {
        // Only a whole stream follows from its bytes alone, and only a first attempt from those and the settings.
        let key = (view.part.is_first && view.part.is_padded).then(|| {
            let mut settings = Vec::new();
            self.settings.write(&mut settings);
            self.memo.key([view.original, &settings])
        });
        if let Some(script) = key.and_then(|key| self.memo.get(key)) {
            return Some(script.to_vec());
        }
        let (blocks, mut patiences) = (place_blocks(view), PATIENCE.into_iter());
        let mut is_first_attempt = true;
        let wrong_guesses = loop {
            let patience = patiences.next().filter(|_| self.trials < MOST_TRIALS);
            is_first_attempt &= patience.is_some();
            match self.wrong_guesses(view, &blocks, patience) {
                Ok(wrong_guesses) => break wrong_guesses,
                Err(token) if patience.is_some() => self.choose_settings(view, &blocks, token),
                Err(_) => return None,
            }
            is_first_attempt = false;
        };
        let lead_bits = view.part.lead_bits;
        let lead = 1 << lead_bits | usize::from(view.original.first().unwrap_or(&0) & ((1 << lead_bits) - 1));
        let (settings, context, blocks) = (self.settings, view.part.context, &block_entries(view, &blocks));
        let script = Script { settings, context, lead, wrong_guesses: &wrong_guesses, blocks }.to_bytes();
        let script = Some(script).filter(|script| script.len() <= allowance(view))?;
        if let Some(key) = key.filter(|_| is_first_attempt) {
            self.memo.put(key, &script);
        }
        Some(script)
    }

    /// The list of wrong guesses, or the number of the token at which they became too many.
    fn wrong_guesses(
        &mut self,
        view: PartView,
        blocks: &[Placed],
        patience: Option<(usize, usize)>,
    ) -> Result<Vec<u8>, usize> {
        let (mut list, mut count, mut next, mut gave_up) = (Vec::new(), 0, 0, None);
        let model = Model::new(self.tables, view.text, self.settings);
        guess_tokens(model, blocks, (0, view.tokens.len()), |number, token, model| {
            put_number(&mut list, number - next);
            put_token(&mut list, token, model);
            (count, next) = (count + 1, number + 1);
            let is_impatient = patience.is_some_and(|(least, one_in)| count > least + number / one_in);
            gave_up = (is_impatient || list.len() > allowance(view)).then_some(number);
            gave_up.is_none()
        });
        gave_up.map_or(Ok(list), Err)
    }

    /// Takes the settings that guess best around token number `around`.
    fn choose_settings(&mut self, view: PartView, blocks: &[Placed], around: usize) {
        self.trials += 1;
        let first = around.saturating_sub(TRIAL_LEAD);
        let most = view.tokens.len().min(first + MOST_TRIAL_TOKENS);
        let last = (first..most).filter(|&number| !view.tokens[number].is_literal()).nth(TRIAL_MATCHES).unwrap_or(most);
        let tokens = (first, last.max(most.min(around + TRIAL_LEAD)));
        // A small window only shows in a text that is longer.
        let farthest = view.tokens.iter().map(|token| token.distance()).max().unwrap_or(0);
        let farthest = if view.text.len() > 4 * farthest { farthest } else { WINDOW };
        let matches = view.tokens[tokens.0..tokens.1].iter().filter(|token| !token.is_literal());
        let shortest = matches.map(|token| token.len()).min().filter(|&len| len <= MOST_SHORTEST).unwrap_or(0);
        let writers = Settings::of_writers().map(|writer| writer.reaching(farthest).filtered(shortest));
        let mut best = (usize::MAX, self.settings);
        let mut try_out = |settings: Settings, best: &mut (usize, Settings)| {
            let mut wrong = 0;
            if best.0 > 0 {
                guess_tokens(Model::new(self.tables, view.text, settings), blocks, tokens, |_, _, _| {
                    wrong += 1;
                    wrong < best.0
                });
            }
            if wrong < best.0 {
                *best = (wrong, settings);
            }
        };
        for settings in [best.1].into_iter().chain(writers) {
            try_out(settings, &mut best);
        }
        for settings in best.1.by_memory_level() {
            try_out(settings, &mut best);
        }
        self.settings = best.1;
    }
}

fn block_entries(view: PartView, blocks: &[Placed]) -> Vec<u8> {
    let mut entries = Vec::new();
    for &Placed { block, position, tokens, forgets } in blocks {
        let flag = |is_set: bool, flag: usize| if is_set { flag } else { 0 };
        let flags = flag(block.is_last, entry::LAST)
            | flag(!block.has_start, entry::NO_START)
            | flag(!block.has_end, entry::NO_END)
            | flag(forgets, entry::FORGETS)
            | flag(block.is_last && view.part.is_padded, entry::PADDED);
        let count = if position + block.len == view.text.len() { 0 } else { tokens.len() + 1 };
        let may_guess = block.has_start && block.has_end && tokens.len() <= MOST_GUESSED_TOKENS;
        let (numbers, header): (&[usize], &[u8]) = match &block.coding {
            &Coding::Stored { padding } => (&[flags | entry::STORED, padding.into(), block.len], &[]),
            Coding::Fixed => (&[flags | entry::FIXED, count], &[]),
            Coding::Dynamic { header } if may_guess && **header == *zlib_header(tokens, &view.text[position..]) => {
                (&[flags | entry::GUESSED, count], &[])
            }
            Coding::Dynamic { header } => (&[flags | entry::DYNAMIC, count], header),
        };
        for &number in numbers {
            put_number(&mut entries, number);
        }
        entries.extend_from_slice(header);
    }
    entries
}
