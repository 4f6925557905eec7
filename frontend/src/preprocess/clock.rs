//! The text of `__DATE__`, `__TIME__` and `__TIMESTAMP__`.

use std::mem::MaybeUninit;
use std::time::{SystemTime, UNIX_EPOCH};

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS: [&str; 7] = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/// A date and a time of day.
pub(super) struct Moment(libc::tm);

impl Moment {
    /// `time` in the local zone, or in its place `SOURCE_DATE_EPOCH`, which is in UTC.
    pub(super) fn new(time: SystemTime, source_date_epoch: Option<i64>) -> Moment {
        let since_epoch = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        let seconds = source_date_epoch.unwrap_or(since_epoch.as_secs() as i64);
        let split = if source_date_epoch.is_some() { libc::gmtime_r } else { libc::localtime_r };
        let mut fields = MaybeUninit::zeroed();
        // SAFETY: both pointers are valid for the call, and zeroes are a valid `tm` should it fail.
        unsafe {
            split(&seconds, fields.as_mut_ptr());
            Moment(fields.assume_init())
        }
    }

    pub(super) fn date(&self) -> String {
        format!("{} {}", self.month_and_day(), self.year())
    }

    pub(super) fn time(&self) -> String {
        format!("{:02}:{:02}:{:02}", self.0.tm_hour, self.0.tm_min, self.0.tm_sec)
    }

    pub(super) fn timestamp(&self) -> String {
        format!(
            "{} {} {} {}",
            WEEKDAYS[self.0.tm_wday as usize],
            self.month_and_day(),
            self.time(),
            self.year()
        )
    }

    fn month_and_day(&self) -> String {
        format!("{} {:2}", MONTHS[self.0.tm_mon as usize], self.0.tm_mday)
    }

    fn year(&self) -> i64 {
        i64::from(self.0.tm_year) + 1900
    }
}
