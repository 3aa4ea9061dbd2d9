/** How long a remote may stay silent before git is stopped, unless the user sets another time. */
export const DEFAULT_TIMEOUT_SECONDS = 600;

const NOTICE_AFTER_SECONDS = 20;

/** A remote that has sent nothing for a while. */
export interface Silence {
  /** Its URL without credentials, or its name in the output. */
  remote: string;
  /** The source that it belongs to. Undefined for the monorepo's own server. */
  repo?: string;
  seconds: number;
  /** After this many seconds of silence the run gives up. */
  timeout: number;
}

export interface SilenceTimer {
  restart: () => void;
  stop: () => void;
}

/** Neither git nor ssh ever gives up on a server that takes the connection and then says nothing. */
export function startSilenceTimer(
  timeout: number,
  onNotice: (seconds: number) => void,
  onTimeout: () => void,
): SilenceTimer {
  const noticeAfter = Math.min(NOTICE_AFTER_SECONDS, timeout / 2);
  const timers = [setTimeout(() => onNotice(noticeAfter), noticeAfter * 1000), setTimeout(onTimeout, timeout * 1000)];
  return {
    restart: () => timers.forEach((timer) => timer.refresh()),
    stop: () => timers.splice(0).forEach((timer) => clearTimeout(timer)),
  };
}
