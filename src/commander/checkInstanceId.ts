/** An id that no instance has yet is waited for, so a wrong kind of one would be waited for in silence. */
export function checkInstanceId(id: unknown): void {
  if (typeof id !== 'string' && typeof id !== 'number')
    throw new TypeError("Expected an instance's id, such as instance.id.");
}
