// The compiler must be able to name each of these types in a declaration file.
import { fetchResult, parseProblem, type Schema } from 'errmatch/client';
import { ValidationFailed } from 'errmatch/errors';
import { recordLines } from 'errmatch/testing';

export const parsed = (text: string) => parseProblem(text);
export const issues = new ValidationFailed({ errors: [] }).data;
export const get = <S extends Schema>(response: S) => fetchResult('/', { response, relay: [ValidationFailed] });
export const record = (errors: Parameters<typeof recordLines>[0]) => recordLines(errors).lines;
