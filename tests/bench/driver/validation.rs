//! Validating one response: from the base64 field to the subject, on one thread, with no server.

use std::fs;
use std::process::Command;
use std::time::Duration;

use samael::crypto::{Crypto, CryptoProvider, ReduceMode};
use serde::Deserialize;
use serde_json::json;
use sso_core::clock::Clock;
use sso_core::inbound::USUAL_CLOCK_SKEW;
use sso_core::saml::{self, Trust};

use crate::load::Timings;
use crate::population::{Firm, Population};
use crate::table::Table;
use crate::{Bench, Result, process};

const RESPONSES: usize = 2500;
/// The first of the responses are not timed, so that a JIT compiler can do its work.
const WARM_UP: usize = 500;

pub struct Responses<'a> {
    bench: &'a Bench,
    fields: Vec<String>,
    subjects: Vec<String>,
}

/// What a peer's script prints for each response.
#[derive(Deserialize)]
struct Validated {
    subject: String,
    nanoseconds: u64,
}

pub fn measure(bench: &Bench, table: &mut Table) -> Result {
    let responses = Responses::sign(bench)?;
    let ((ours, bare), python, node) =
        (responses.ours_and_samael()?, responses.python3_saml()?, responses.node_saml()?);
    let mut row = |words, name, peer: &Timings, ratio| {
        table.row("Validate one response", words, ours.spread(), format!("{name}: {}", peer.spread()), ratio);
    };
    row("as fast", "python3-saml", &python, python.p50_ms() / ours.p50_ms());
    row("as fast", "node-saml", &node, node.p50_ms() / ours.p50_ms());
    row("the time", "samael's bare signature check", &bare, ours.p50_ms() / bare.p50_ms());
    Ok(())
}

impl<'a> Responses<'a> {
    pub fn sign(bench: &'a Bench) -> Result<Self> {
        let advisors = Population::ONE_FIRM.sample(bench.size(RESPONSES))?;
        let fields = advisors.iter().map(|&advisor| Ok(saml::encode_post(&bench.idp.response(advisor)?)));
        let subjects = advisors.iter().map(|advisor| advisor.subject()).collect();
        Ok(Self { bench, fields: fields.collect::<Result<_>>()?, subjects })
    }

    pub fn python3_saml(&self) -> Result<Timings> {
        self.peer(self.bench.python().arg(self.bench.root.join("tests/bench/peers/python3_saml.py")))
    }

    fn node_saml(&self) -> Result<Timings> {
        self.peer(Command::new("node").arg(self.bench.node_file("node-saml.js")))
    }

    /// The two take turns, so that they meet the same machine.
    fn ours_and_samael(&self) -> Result<(Timings, Timings)> {
        let (firm, idp) = (Firm::FIRST, &self.bench.idp);
        let trust = Trust {
            idp: &idp.metadata(firm.issuer()),
            sp_entity_id: &firm.audience(),
            acs_url: &firm.acs_url(),
            allow_legacy_crypto: false,
            allow_idp_initiated: true,
            clock_skew: USUAL_CLOCK_SKEW,
            decryption_keys: &[],
        };
        let (certificates, now) = ([idp.pair.certificate().der().to_vec().into()], Clock::default().now().datetime());
        let (mut ours, mut bare) = (Timings::default(), Timings::default());
        for (index, (field, subject)) in self.fields.iter().zip(&self.subjects).enumerate() {
            if index == self.bench.size(WARM_UP) {
                (ours, bare) = Default::default();
            }
            let assertion = ours.time(|| saml::validate(&saml::decode_post(field)?, &trust, now).result)?;
            let xml = String::from_utf8(saml::decode_post(field)?)?;
            let signed = bare.time(|| Crypto::reduce_xml_to_signed(&xml, &certificates, ReduceMode::PreDigest));
            if assertion.name_id() != subject || !signed.map_err(|error| error.to_string())?.contains(subject) {
                return Err("a validator read the wrong subject".into());
            }
        }
        Ok((ours, bare))
    }

    fn peer(&self, script: &mut Command) -> Result<Timings> {
        let (firm, file) = (Firm::FIRST, self.bench.scratch.join("responses.json"));
        let input = json!({
            "issuer": firm.issuer(),
            "audience": firm.audience(),
            "acs": firm.acs_url(),
            "certificate": self.bench.idp.pair.certificate().pem(),
            "responses": self.fields,
        });
        fs::write(&file, input.to_string())?;
        let validated: Vec<Validated> = serde_json::from_str(&process::output(script.arg(file))?)?;
        if !validated.iter().map(|one| &one.subject).eq(&self.subjects) {
            return Err(format!("{script:?} read the wrong subjects").into());
        }
        let mut timings = Timings::default();
        for one in validated.iter().skip(self.bench.size(WARM_UP)) {
            timings.record(Duration::from_nanos(one.nanoseconds));
        }
        Ok(timings)
    }
}
