export function POST() {
  throw new Error('Not wrapped, password=RAW_s3cret');
}
