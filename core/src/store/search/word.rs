//! One word of a search, which matches in any case and with or without accents.
//!
//! The rows themselves are not folded. Instead, each letter of the word becomes the class of all its forms. That is slower
//! than LIKE, so it is used only on texts that are not ASCII.

use std::collections::HashMap;
use std::sync::LazyLock;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use sea_orm::DbBackend;
use sea_orm::sea_query::{BinOper, Expr, ExprTrait, Func, LikeExpr};

/// The accents of Latin alphabets, as the marks that follow a letter in decomposed text.
const ACCENTS: &str = "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{309}\u{30a}\u{30b}\u{30c}\u{31b}\u{323}\u{326}\u{327}\u{328}";
/// Letters that are typed as two.
const LIGATURES: [(&str, &str); 4] = [("ßẞ", "ss"), ("æÆ", "ae"), ("œŒ", "oe"), ("þÞ", "th")];
/// Letters that Unicode does not decompose, and what is typed for them.
const STAND_INS: [(&str, &str); 6] = [("ø", "o"), ("ł", "l"), ("đð", "d"), ("ħ", "h"), ("ı", "i"), ("ς", "σ")];
/// The Latin, Greek and Cyrillic letters all come before this.
const END_OF_ALPHABETS: char = '\u{2200}';
/// SQLite limits the length of a pattern, and a class can take 200 bytes.
const MOST_CLASSES: usize = 128;

/// For each plain letter, all that fold to it.
static FORMS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut forms = HashMap::<_, String>::new();
    for letter in ('A'..END_OF_ALPHABETS).filter(|letter| letter.is_alphabetic()) {
        forms.entry(fold(letter.encode_utf8(&mut [0; 4]))).or_default().push(letter);
    }
    forms
});

pub(super) struct SearchWord {
    backend: DbBackend,
    folded: String,
    /// For GLOB on SQLite, and a regular expression elsewhere.
    classes: String,
}

impl SearchWord {
    pub fn new(word: &str, backend: DbBackend) -> Self {
        // An accent by itself would fold to nothing, which is in every text.
        let word = Some(fold(word)).filter(|folded| !folded.is_empty()).unwrap_or_else(|| word.to_owned());
        let is_glob = backend == DbBackend::Sqlite;
        let classes: String = word.chars().take(MOST_CLASSES).map(|letter| class(letter, is_glob)).collect();
        Self { backend, folded: word, classes: if is_glob { format!("*{classes}*") } else { classes } }
    }

    pub fn is_in(&self, text: Expr) -> Expr {
        let is_ascii = Expr::from(Func::char_length(text.clone())).eq(Func::cust("OCTET_LENGTH").arg(text.clone()));
        let matches = BinOper::Custom(match self.backend {
            DbBackend::Postgres => "~",
            DbBackend::MySql => "REGEXP",
            _ => "GLOB",
        });
        let by_classes = one_letter_each(text.clone()).binary(matches, self.classes.as_str());
        Expr::case(is_ascii, self.is_in_ascii(text)).finally(by_classes).into()
    }

    /// For a text that can only be ASCII.
    pub fn is_in_ascii(&self, text: Expr) -> Expr {
        Expr::from(Func::lower(text)).like(LikeExpr::new(self.like_pattern()).escape('!'))
    }

    pub fn is_in_folded(&self, text: &str) -> bool {
        text.contains(&self.folded)
    }

    /// Whether it has a trigram, and cannot reach from one text of a term into the next.
    pub fn can_be_looked_up(&self) -> bool {
        self.folded.chars().count() >= 3 && !self.folded.contains(char::is_whitespace)
    }

    /// For folded text, with `!` as the escape.
    pub fn like_pattern(&self) -> String {
        format!("%{}%", self.folded.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
    }

    /// For folded text.
    pub fn glob_pattern(&self) -> String {
        format!("*{}*", self.folded.replace('[', "[[]").replace('*', "[*]").replace('?', "[?]"))
    }
}

pub(super) fn replaced(text: Expr, old: &str, new: &str) -> Expr {
    Func::cust("REPLACE").args([text, Expr::Constant(old.into()), Expr::Constant(new.into())]).into()
}

/// Lower case, without accents.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let lower = text.to_lowercase();
    let mut plain = String::new();
    for letter in DecomposingNormalizerBorrowed::new_nfd().normalize(&lower).chars() {
        match LIGATURES.iter().chain(&STAND_INS).find(|(letters, _)| letters.contains(letter)) {
            Some((_, typed)) => plain.push_str(typed),
            None if ACCENTS.contains(letter) => {}
            None => plain.push(letter),
        }
    }
    ComposingNormalizerBorrowed::new_nfc().normalize(&plain).into_owned()
}

/// The stored text with one character for each of those that [`fold`] would give.
fn one_letter_each(text: Expr) -> Expr {
    let ligatures = LIGATURES.iter().flat_map(|(letters, typed)| letters.chars().map(move |letter| (letter, *typed)));
    let all = ACCENTS.chars().map(|accent| (accent, "")).chain(ligatures);
    all.fold(text, |text, (old, new)| replaced(text, &old.to_string(), new))
}

fn class(letter: char, is_glob: bool) -> String {
    match FORMS.get(&letter.to_string()) {
        Some(forms) => format!("[{forms}]"),
        None if letter.is_alphabetic() => format!("[{letter}{}]", letter.to_uppercase()),
        None if is_glob && "*?[".contains(letter) => format!("[{letter}]"),
        None if !is_glob && letter.is_ascii_punctuation() => format!("\\{letter}"),
        None => letter.to_string(),
    }
}
