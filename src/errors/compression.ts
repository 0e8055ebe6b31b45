import { readText } from '../support/read.js';

/** The codes with which zlib and brotli refuse their input. */
export const CORRUPT_INPUT_CODE: RegExp = /^(?:Z_(?:DATA_ERROR|BUF_ERROR|NEED_DICT)|ERR__ERROR_\w+)$/;

export const isCorruptCompression = (error: unknown): boolean => CORRUPT_INPUT_CODE.test(readText(error, 'code') ?? '');
