// Makes a calendar entry (RFC 5545) on the device. Calendars are copied to other people's servers, so an entry holds
// the title and the times, and no part of the link.
import {visible} from './dom.js';

const HALF_HOUR = 30 * 60_000;

/** @param {number} time @returns {string} */
function stamp(time) {
  return new Date(time).toISOString().replace(/[-:]|\.\d+/g, '');
}

/** @param {string} text @returns {string} */
function escaped(text) {
  return visible(text).replace(/[\\;,]/g, '\\$&');
}

/** @param {string} line @returns {string} in parts of at most 75 bytes, which split no character */
function folded(line) {
  const parts = [''];
  for (const character of line) {
    if (new TextEncoder().encode(parts.at(-1) + character).length > 75) parts.push(' ');
    parts[parts.length - 1] += character;
  }
  return parts.join('\r\n');
}

/** @param {string} title @param {import('./member.js').Visit} visit @returns {string} */
function entry(title, visit) {
  const start = Math.ceil(visit.from / 60_000) * 60_000;
  const end = Math.max(start + 60_000, Math.min(start + HALF_HOUR, visit.until ?? Infinity));
  const summary = escaped(`${title}: ${visit.to_send ? 'open your link to take part' : 'see your matches'}`);
  return [
    'BEGIN:VCALENDAR', 'VERSION:2.0', 'PRODID:-//billboard//event//EN', 'BEGIN:VEVENT',
    `UID:${crypto.randomUUID()}`, `DTSTAMP:${stamp(start)}`, `DTSTART:${stamp(start)}`, `DTEND:${stamp(end)}`,
    `SUMMARY:${summary}`,
    `DESCRIPTION:${escaped('Open the link in your invitation, in the browser in which you signed up.')}`,
    'BEGIN:VALARM', 'ACTION:DISPLAY', 'TRIGGER:PT0S', `DESCRIPTION:${summary}`, 'END:VALARM',
    'END:VEVENT', 'END:VCALENDAR', '',
  ].map(folded).join('\r\n');
}

/** Hands the entry to the browser as a file. @param {string} title @param {import('./member.js').Visit} visit */
export function addToCalendar(title, visit) {
  const anchor = document.createElement('a');
  anchor.href = URL.createObjectURL(new Blob([entry(title, visit)], {type: 'text/calendar'}));
  anchor.download = 'reminder.ics';
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60_000);
}
