import { randomInt } from 'node:crypto';

export const CODE_DIGITS = 6;
/** For all clients together. So a guesser's chance is 5 in a million for each code that the user asks for. */
const MAX_TRIES = 5;
const LIFETIME_MINUTES = 10;
const RENEW = 'For a new code, press Enter in the terminal where urdf-sync runs, or start it again.';

/**
 * A short code that one device can trade for the token. Nothing that comes over the network makes a new one, so
 * nobody gets more than a few guesses. `serve` owns it.
 */
export class PairingCode {
  private code: string | undefined;
  /** By the wall clock, which goes on while the machine sleeps. */
  private expiresAtMs = 0;
  private triesLeft = 0;

  /** @param say Writes to the terminal. It is called only a few times for each code. */
  constructor(private readonly say: (line: string) => void) {}

  /** Prints a new code, which replaces the old one. @param origin Where to enter it. */
  renew(origin: string): void {
    this.code = String(randomInt(10 ** CODE_DIGITS)).padStart(CODE_DIGITS, '0');
    this.expiresAtMs = Date.now() + LIFETIME_MINUTES * 60_000;
    this.triesLeft = MAX_TRIES;
    this.say(
      `Pairing code: ${this.code} (enter it at ${origin} within ${LIFETIME_MINUTES} minutes, or press Enter for a new one)`,
    );
  }

  /** Says why no code would be accepted now, if that is so. */
  whyClosed(): string | undefined {
    if (this.code !== undefined && Date.now() >= this.expiresAtMs)
      this.close('The pairing code has expired.');
    if (this.code !== undefined) return undefined;
    return `The pairing code has expired, has been used, or was entered wrongly too often. ${RENEW}`;
  }

  /** Uses up the code or one try. Returns the reason for a refusal, or nothing if the code was right. */
  redeem(typed: string, client: string): string | undefined {
    const closed = this.whyClosed();
    if (closed) return closed;
    const digits = typed.replace(/[\s-]/g, '');
    // What cannot be a code tells a guesser nothing, so a slip of the finger costs no try.
    if (digits.length !== CODE_DIGITS || /\D/.test(digits)) return `The code has ${CODE_DIGITS} digits.`;
    if (digits === this.code) return void this.close(`The device at ${client} is paired.`);
    if (--this.triesLeft > 0) return `That code is wrong. Tries left: ${this.triesLeft}.`;
    this.close(`The pairing code is void after ${MAX_TRIES} wrong tries, the last from ${client}.`);
    return this.whyClosed();
  }

  private close(reason: string): void {
    this.code = undefined;
    this.say(`${reason} Press Enter for a new code.`);
  }
}
