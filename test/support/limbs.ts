/** A body with a chain of so many turning joints for each name. The links of `{ a: 2 }` are `a1` and `a2`. */
export function chains(lengths: Record<string, number>) {
  const parts = Object.entries(lengths).flatMap(([name, length], side) =>
    Array.from(
      { length },
      (
        _,
        at,
      ) => `<link name="${name}${at + 1}"><visual><geometry><box size="0.1 0.1 0.1"/></geometry></visual></link>
        <joint name="to_${name}${at + 1}" type="continuous"><origin xyz="0 ${at ? 0 : side * 0.2} 0.15"/>
        <parent link="${at ? name + at : 'body'}"/><child link="${name}${at + 1}"/></joint>`,
    ),
  );
  return `<robot name="chains"><link name="body"/>${parts.join('')}</robot>`;
}
