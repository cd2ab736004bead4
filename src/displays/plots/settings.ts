import { quote } from '../../base/text/messages.js';

/** What a tag's attributes say of its panel. */
export interface PanelSettings {
  readonly title: string;
  readonly unit: string;
  readonly windowMs: number;
  readonly min: number | undefined;
  readonly max: number | undefined;
}

const DEFAULT_WINDOW_SECONDS = 10;
/** More than fits on a panel, and little enough to measure quickly. */
const MAX_LABEL_LENGTH = 80;

/** An attribute that cannot be used is left at its default, and `complain` is told. */
export function readSettings(
  attributes: Readonly<Record<string, string | undefined>>,
  complain: (fault: string) => void,
): PanelSettings {
  const number = (
    name: string,
    wanted = 'a number',
    fits = (value: number): boolean => Math.abs(value) < 1e300,
  ): number | undefined => {
    const written = attributes[name];
    if (written === undefined) return undefined;
    if (written.trim() !== '' && fits(Number(written))) return Number(written);
    complain(`${name}=${quote(written)} is ignored. It must be ${wanted}.`);
    return undefined;
  };
  const seconds = number('window', 'from 0.1 to 86400 seconds', (value) => value >= 0.1 && value <= 86_400);
  const min = number('min');
  return {
    title: (attributes.label || attributes.name || '').slice(0, MAX_LABEL_LENGTH),
    unit: (attributes.unit ?? '').slice(0, MAX_LABEL_LENGTH),
    windowMs: 1000 * (seconds ?? DEFAULT_WINDOW_SECONDS),
    min,
    max: number('max', 'a number above min', (value) => value > (min ?? -1e300) && value < 1e300),
  };
}
