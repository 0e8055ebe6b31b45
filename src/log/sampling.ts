const SECOND = 1000;
/** This many look-alikes a second always have their stacks read. */
export const READ_IN_FULL = 100;
const THEN_ONE_IN = 16;
const MAX_FORMS = 1000;

interface Sightings {
  place: string;
  /** Two places have given this form, so nothing can be assumed of it. */
  mixed: boolean;
  since: number;
  count: number;
}

export type Sampler = (form: string, readPlace: () => string) => string;

/**
 * Having V8 format a stack costs as much as all the rest of a failure. So in a storm of failures that are alike in
 * everything else (`form`), and have so far all come from one place, only a sample is read to find the place.
 */
export function createSampler(): Sampler {
  const forms = new Map<string, Sightings>();
  return (form, readPlace) => {
    const now = Date.now();
    const seen = forms.get(form);
    if (!seen) {
      if (forms.size >= MAX_FORMS) forms.clear();
      const place = readPlace();
      forms.set(form, { place, mixed: false, since: now, count: 1 });
      return place;
    }
    if (Math.abs(now - seen.since) >= SECOND) Object.assign(seen, { since: now, count: 0 });
    if (!seen.mixed && ++seen.count > READ_IN_FULL && seen.count % THEN_ONE_IN !== 0) return seen.place;
    const place = readPlace();
    seen.mixed ||= place !== seen.place;
    return place;
  };
}
