//! The organizations, users and bindings of a run. Each is a function of its number, so none is kept in memory.

/// No request goes there: it is only what the responses are addressed to.
pub const PUBLIC_URL: &str = "https://sso.example.com";
const BINDINGS_OF_A_USER: usize = 4;

#[derive(Clone, Copy)]
pub struct Population {
    pub firms: usize,
    pub bindings: usize,
}

/// An organization with an IdP of its own.
#[derive(Clone, Copy, PartialEq)]
pub struct Firm(usize);

/// A binding and its user.
#[derive(Clone, Copy)]
pub struct Advisor {
    pub firm: Firm,
    binding: usize,
}

impl Population {
    pub const ONE_FIRM: Self = Self { firms: 1, bindings: 1000 };

    pub fn firms(self) -> impl Iterator<Item = Firm> {
        (0..self.firms).map(Firm)
    }

    /// One advisor for each user. The first ones are each of another firm.
    pub fn users(self) -> impl Iterator<Item = Advisor> {
        self.advisors().step_by(BINDINGS_OF_A_USER)
    }

    pub fn advisors(self) -> impl Iterator<Item = Advisor> {
        (0..self.bindings).map(move |binding| self.advisor(binding))
    }

    /// Advisors drawn at random, so that no cache is favoured.
    pub fn sample(self, count: usize) -> crate::Result<Vec<Advisor>> {
        let mut bytes = vec![0; count * 4];
        openssl::rand::rand_bytes(&mut bytes)?;
        let numbers = bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four) as usize);
        Ok(numbers.map(|number| self.advisor(number % self.bindings)).collect())
    }

    fn advisor(self, binding: usize) -> Advisor {
        Advisor { firm: Firm(binding / BINDINGS_OF_A_USER % self.firms), binding }
    }
}

impl Firm {
    pub const FIRST: Self = Self(0);

    pub fn id(self) -> String {
        format!("firm-{}", self.0)
    }

    pub fn domain(self) -> String {
        format!("{}.example.com", self.id())
    }

    pub fn issuer(self) -> String {
        format!("https://idp.example.com/{}", self.id())
    }

    pub fn acs_path(self) -> String {
        format!("/organizations/{}/sso/saml2/acs", self.id())
    }

    pub fn acs_url(self) -> String {
        format!("{PUBLIC_URL}{}", self.acs_path())
    }

    pub fn audience(self) -> String {
        format!("{PUBLIC_URL}/organizations/{}/sso/saml2/metadata", self.id())
    }
}

impl Advisor {
    pub fn subject(self) -> String {
        format!("00000000-0000-4000-8000-{:012}", self.binding)
    }

    pub fn user_id(self) -> String {
        format!("user-{:07}", self.binding / BINDINGS_OF_A_USER)
    }

    pub fn email(self) -> String {
        format!("{}@{}", self.user_id(), self.firm.domain())
    }
}
