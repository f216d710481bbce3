/** Remembers the most recently used results, up to a total weight. The latest stays whatever it weighs. */
export class Memo<Value> {
  readonly #entries = new Map<string, { readonly value: Value; readonly weight: number }>();
  #weight = 0;

  constructor(private readonly limit: number) {}

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    return entry && this.set(key, entry.value, entry.weight);
  }

  set(key: string, value: Value, weight = 1): Value {
    this.#forget(key);
    if (this.#weight + weight > this.limit) this.#makeRoomFor(weight);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
    return value;
  }

  #makeRoomFor(weight: number): void {
    for (const oldest of this.#entries.keys()) {
      this.#forget(oldest);
      if (this.#weight + weight <= this.limit) return;
    }
  }

  #forget(key: string): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }
}
