//! The date and the time of day, in UTC.

const DAY: u64 = 24 * 60 * 60;

/// `MM/DD/YY`, for a moment in seconds since 1970 began.
pub(crate) fn date(moment: u64) -> String {
    let is_leap = |year: u64| year.is_multiple_of(if year.is_multiple_of(100) { 400 } else { 4 });
    // The calendar repeats every four centuries.
    let (mut year, mut month, mut day) = (1970, 1, moment / DAY % 146_097);
    loop {
        let length = match month {
            2 => 28 + u64::from(is_leap(year)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if day < length {
            return format!("{month:02}/{:02}/{:02}", day + 1, year % 100);
        }
        day -= length;
        (year, month) = (year + month / 12, month % 12 + 1);
    }
}

/// `HH.MM.SS`.
pub(crate) fn time(moment: u64) -> String {
    format!("{:02}.{:02}.{:02}", moment % DAY / 3600, moment / 60 % 60, moment % 60)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_moments_have_their_dates() {
        let show = |moment| format!("{} {}", date(moment), time(moment));
        assert_eq!(show(0), "01/01/70 00.00.00");
        assert_eq!(show(951_868_799), "02/29/00 23.59.59");
        assert_eq!(show(1_234_567_890), "02/13/09 23.31.30");
    }
}
