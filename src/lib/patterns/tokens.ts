/** The pieces of a source from `translatePython`, in which each byte is written as `\xNN`. */
export const TOKEN = /\\x..|\[[^\]]*\]|\\k<\w+>|\\\d+|\\.|\((?:\?(?:<\w+>|<?[=!]|:))?|(?:[*+?]|\{[\d,]+\})\??|[^]/g;
export const ONE_BYTE = /^(\\[xn]|\[)/;
export const REPEAT = /^[*+?{]/;
export const BACK_REFERENCE = /^\\[k\d]/;
