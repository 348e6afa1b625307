//! Random tenants, each with an access pattern of its own.

use super::case::{MOST_PAGES, MOST_REQUESTS, MOST_SLOTS, MOST_TENANTS};
use lehr::Rng;
use lehr::problem::{Result, Settings, Writer};

pub const OPTIONS: &str = r#"
# The number of requests.
size = 300000
# The tenants' pattern:
# recent:   pages near a point that drifts
# frequent: a few pages are always popular
# scans:    popular pages, broken by long runs through the database
# loops:    one stretch of pages, again and again
# uniform:  any page
# mixed:    the first four in turn
shape = "mixed"
tenants = 6
# The size of the largest database.
pages = 20000
# The slots, as a share of the sum of the base quotas.
room = 0.7
"#;

#[derive(Clone, Copy)]
enum Pattern {
    Recent,
    Frequent,
    Scans,
    Loops,
    Uniform,
}

struct Tenant {
    pattern: Pattern,
    pages: usize,
    base: usize,
    clock: usize,
}

impl Tenant {
    fn next_page(&mut self, rng: &mut Rng) -> usize {
        self.clock += 1;
        let popular = (self.pages as f64).powf(rng.unit().sqrt()) as usize;
        let page = match self.pattern {
            Pattern::Recent => {
                self.clock / 8 + (rng.unit().powi(3) * 3.0 * self.base as f64) as usize
            }
            Pattern::Scans if self.clock / self.base % 4 == 3 => self.clock,
            Pattern::Frequent | Pattern::Scans => popular,
            Pattern::Loops => self.clock % (self.base + self.base / 4),
            Pattern::Uniform => rng.below(self.pages),
        };
        page % self.pages + 1
    }
}

pub fn generate(options: &Settings, rng: &mut Rng, output: &mut Writer) -> Result<()> {
    use Pattern::{Frequent, Loops, Recent, Scans, Uniform};
    let count = options.number("size", 0..=MOST_REQUESTS)?;
    let shapes: [(&str, &[Pattern]); 6] = [
        ("recent", &[Recent]),
        ("frequent", &[Frequent]),
        ("scans", &[Scans]),
        ("loops", &[Loops]),
        ("uniform", &[Uniform]),
        ("mixed", &[Recent, Frequent, Scans, Loops]),
    ];
    let patterns = options
        .choice("shape", &shapes)?
        .iter()
        .cycle()
        .take(options.number("tenants", 1..=MOST_TENANTS)?);
    let (most_pages, room) =
        (options.number("pages", 1..=MOST_PAGES)?, options.number("room", 0.0..=100.0)?);
    let tenant = |&pattern| {
        let pages = rng.between(most_pages.div_ceil(2), most_pages);
        Tenant {
            pattern,
            pages,
            base: rng.between(pages.div_ceil(12), pages.div_ceil(4)),
            clock: 0,
        }
    };
    let mut tenants: Vec<Tenant> = patterns.map(tenant).collect();

    let quotas: Vec<_> = tenants
        .iter()
        .map(|tenant| [tenant.base.div_ceil(4), tenant.base, 3 * tenant.base])
        .collect();
    let total = |which: usize| quotas.iter().map(|quota| quota[which]).sum::<usize>();
    output.line([
        tenants.len(),
        ((room * total(1) as f64) as usize).clamp(total(0), MOST_SLOTS),
        count,
    ])?;
    output.line(tenants.iter().map(|_| rng.between(1, 10)))?;
    output.line(tenants.iter().map(|tenant| tenant.pages))?;
    output.line(quotas.concat())?;
    (0..count).try_for_each(|_| {
        let tenant = rng.below(tenants.len());
        output.line([tenant + 1, tenants[tenant].next_page(rng)])
    })
}
