/** A label's class fits a legend and a subject line. */
export const LONGEST_CLASS = 60;
