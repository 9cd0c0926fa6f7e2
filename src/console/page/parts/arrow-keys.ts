/** For a list that is one stop of the Tab key: the arrows, Home and End move among its `data-item`s. */
export function moveFocus(event: KeyboardEvent): void {
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('[data-item]')];
  const index = items.findIndex((item) => item.contains(document.activeElement));
  const targets: Record<string, number> = {
    ArrowUp: index - 1,
    ArrowDown: index + 1,
    Home: 0,
    End: items.length - 1,
  };
  if (!Object.hasOwn(targets, event.key)) return;
  event.preventDefault();
  items[targets[event.key]]?.focus();
}
