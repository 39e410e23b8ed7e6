/** What each flag on a reading means. A flag informs; it never hides a value. */
export const FLAGS = {
  unregistered: 'The sender is not in the station registry.',
  unverified: 'The message has a MAC, but the registry holds no key to check it with.',
  truncated: 'The message went wrong after this reading. A dead letter has the reason.',
  clock_ahead: 'The time lies in the future of the arrival time, beyond the tolerance.',
  clock_behind: 'The time lies implausibly far before the arrival time.',
  clock_skew: "The station's clock and the radio receiver's disagree beyond the tolerance.",
  unstamped: 'The report bears no time. It has the time at which it was heard.',
  ambiguous_time: 'The local time occurs twice as daylight saving ends, and nothing says which.',
  gap: 'The logger marks a gap in its record here. The value is null.',
  rounded: 'The integer is too large to be held exactly. The raw message has all its digits.',
  retimed: 'The station stamps its blocks with the report time. Thalweg placed the values.',
  manual: 'An observer typed the value in.',
  assumed: 'The frame leaves its edition, unit or scale open, and no setting settles it.',
  late: 'The message arrived after the delay that its sender allowed.',
  invalid: 'The bytes are no number. The value is null; the raw message has them.',
  out_of_range: 'The value lies outside the range that the standard allows.',
  placeholder: 'All nines, which some stations send for no reading.',
  calibrated: "The station's sensor map set the quantity or changed the value.",
  gate_closed: 'The gate is fully closed. The value is null.',
  gate_fully_open: 'The gate is fully open. The value is null.',
  gate_out_of_water: 'The gate is lifted clear of the water. The value is null.',
  gate_absent: 'The outlet has no gate. The value is null.',
  well_dry: 'The well is dry. The value is null.',

  // The hydrological views work these out when they are read. No event carries them.
  below_range: "The value is below the station's threshold QUANTITY.min.",
  above_range: "The value is above the station's threshold QUANTITY.max.",
  rate_of_change: 'The value has changed faster than QUANTITY.max_rate since the reading before.',
  stuck: 'The value has not changed for QUANTITY.stuck_h hours.',
  bad_clock: 'The time is doubtful: the reading has clock_ahead, clock_behind or clock_skew.',
  from_relative: "The level is a relative one plus the station's stage_datum.",
  no_rating: 'No rating table is valid at this time. The discharge is null.',
  below_rating: 'The stage is below the rating table. The discharge is null.',
  above_rating: 'The stage is above the rating table. The discharge is null.',
  counter_wrapped: 'The rain counter passed its greatest value, and began again.',
  counter_reset:
    'The rain counter was reset. Rain between the reading before and the reset is lost.',
  remainder: 'The rain is a longer amount less the shorter ones within it.',
  accumulated: 'Some of the rain may have fallen an hour or more before the period.',
} as const;

export type Flag = keyof typeof FLAGS;
