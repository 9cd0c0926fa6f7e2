type Area = 'localStorage' | 'sessionStorage';

// A browser that blocks site data throws on any use of it. The page then just forgets.

export function recall(area: Area, key: string): string {
  try {
    return window[area].getItem(key) ?? '';
  } catch {
    return '';
  }
}

export function remember(area: Area, key: string, value: string): void {
  try {
    window[area].setItem(key, value);
  } catch {}
}
