import type { EditBody, EditHead, TstpEdits } from '@thalweg/store';

const POINTS_AT_ONCE = 100_000;
const EDITS_AT_ONCE = 500;

/** Fetches the points of edits in the order in which they will be needed, many to a query. */
export class EditLoader {
  private position = 0;
  private loaded = new Map<string, EditBody>();

  constructor(
    private readonly edits: TstpEdits,
    private readonly zrid: string,
    private readonly upcoming: readonly EditHead[],
  ) {}

  async load(head: EditHead): Promise<EditBody> {
    this.position = this.upcoming.indexOf(head, this.position);
    if (!this.loaded.has(head.id)) this.loaded = await this.edits.bodies(this.zrid, this.batch());

    const body = this.loaded.get(head.id);
    if (!body) throw new Error(`the edit ${head.id} is not in the store`);
    return body;
  }

  private batch(): EditHead[] {
    const batch = new Set<EditHead>();
    let points = 0;
    for (const head of this.upcoming.slice(this.position, this.position + EDITS_AT_ONCE)) {
      if (points >= POINTS_AT_ONCE) break;
      if (!batch.has(head)) points += head.count;
      batch.add(head);
    }
    return [...batch];
  }
}
