import type { Response } from 'express';
import { forgetPendingReplies, trackPendingReplies } from '../node/pending-replies.js';

/** `res.download` calls `sendFile`. Only Express 4 has `sendfile`. */
const REPLY_LATER = ['sendFile', 'sendfile', 'render'];

export const trackLaterReplies = (prototype: object): void => trackPendingReplies(prototype, REPLY_LATER);

/** Call it before a handler runs, so that `hasReplied` is right on an app without `registerErrorHandler` too. */
export function beforeHandler(res: Response): void {
  trackLaterReplies(Object.getPrototypeOf(res));
  forgetPendingReplies(res);
}
