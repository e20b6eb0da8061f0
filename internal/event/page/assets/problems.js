// What has gone wrong, and what to do about it. The keys are member.Failure's, and a few of the page's own.
import {button, card, heading, html, lead, more, point, text, visible} from './dom.js';

const wholeLink = 'Go back to your invitation and copy the whole link, even if it runs over several lines.';
const usualBrowser = 'Open your link in a recent Chrome, Edge, Firefox or Safari, outside a private window or a mail app.';

/** @type {Object<string, {title: string, why: string, advice: string[][], retry?: boolean}>} */
const problems = {
  'no-link': {
    title: 'Open your own link',
    why: 'This address lacks the part that says who you are.',
    advice: [['Have an invitation?', wholeLink], ['Have none?', 'Ask the organiser for your link.']],
  },
  'cut-off': {
    title: 'This link is cut off',
    why: 'A part of it is missing or mistyped. Nothing has been sent.',
    advice: [['Try again.', wholeLink], ['Still no luck?', 'Ask the organiser to send it again.']],
  },
  'newer-link': {
    title: 'This page is too old for your link',
    why: 'The link was made by a newer version of billboard. Nothing has been sent.',
    advice: [['Tell the organiser,', 'who can have the page updated.']],
  },
  'other-event': {
    title: 'This link is for another event',
    why: 'The event that it belongs to is no longer at this address.',
    advice: [['Look for a newer invitation,', 'or ask the organiser for one.']],
  },
  'not-invited': {
    title: 'This link is not on the guest list',
    why: 'The event does not know it.',
    advice: [['Ask the organiser', 'for your link.']],
  },
  'used': {
    title: 'This link has already been used',
    why: 'It was used to sign up, but this browser has no record of that, so it cannot take part.',
    advice: [
      ['Signed up somewhere else?', 'Open the link there: on the same device, in the same browser or mail app.'],
      ['Signed up here?', 'Then the browser’s storage was cleared, or the window was private. Your place and your ' +
        'matches cannot be recovered, though anyone who is matched with you still sees your name.'],
      ['Never signed up?', 'Then someone else has your link. Tell the organiser.'],
    ],
  },
  'late': {
    title: 'Sign-up has closed',
    why: 'The event started without you, so you cannot be matched this time. No ticks of yours were used.',
    advice: [['Ask the organiser', 'whether there will be another.']],
  },
  'lost': {
    title: 'This browser has lost your place',
    why: 'Some of what it stored has been cleared, and your matches cannot be read without it.',
    advice: [['You may still have a match.', 'Anyone who is matched with you sees your name, and can get in touch.']],
  },
  'read-only': {
    title: 'This page has stopped taking part',
    why: 'Someone else has used your link, or this browser has lost some of its storage or gone back to an old copy.',
    advice: [
      ['You may still have a match.', 'Any that this page made earlier is shown here when the event ends.'],
      ['Shared your link with nobody?', 'Tell the organiser.'],
    ],
  },
  'differs': {
    title: 'You have left this event',
    why: 'You said that your code differs, so the server may be showing you a fake event. Your ticks were not used.',
    advice: [['Tell the others,', 'and not only the organiser, before they go on.']],
  },
  'no-storage': {
    title: 'This browser cannot save your place',
    why: 'Its storage is full or turned off. Nothing is sent that has not been saved first.',
    advice: [
      ['Already signed up here?', 'Free some space, without clearing this site’s data, and try again.'],
      ['Not yet?', 'Allow this site to store data, or use another browser.'],
    ],
    retry: true,
  },
  'forged': {
    title: 'The server’s records do not add up',
    why: 'What it sent breaks the rules, or differs from what it sent before. So this page has stopped.',
    advice: [['Tell the organiser,', 'and do not sign up again until you know why: that would give away more.']],
  },
  'insecure': {
    title: 'This address is not secure',
    why: 'The page works only at an address that starts with https.',
    advice: [['Tell the organiser,', 'who can set that up and send new links.']],
  },
  'unsupported': {
    title: 'This browser cannot run the page',
    why: 'It is too old, or has turned off something that the page needs.',
    advice: [['Use another.', usualBrowser]],
  },
  'not-loaded': {
    title: 'The page did not finish loading',
    why: 'Nothing has been lost.',
    advice: [['Check your connection.', 'This page keeps trying.']],
    retry: true,
  },
  'broken': {
    title: 'Something went wrong',
    why: 'What you have done so far is saved on this device.',
    advice: [['Try again.', 'If it happens again, show the organiser the details below.']],
    retry: true,
  },
};

/** @param {string} failure @param {string} [detail] @returns {(HTMLElement|false)[]} */
export function problem(failure, detail) {
  const {title, why, advice, retry} = problems[failure] ?? problems.broken;
  const technical = retry || failure === 'forged' || failure === 'unsupported';
  return [
    heading(title),
    lead(why),
    card(advice.map(([opening, rest]) => point(opening, rest))),
    retry && html('div', {class: 'actions'}, button('retry', 'Try again', () => location.reload())),
    technical && detail && more('Details for the organiser', text(html('code', {}, visible(detail)))),
  ];
}

/** @param {() => void} takeOver @returns {HTMLElement[]} */
export function elsewhere(takeOver) {
  return [
    heading('This is open in another tab'),
    lead('Only one tab takes part at a time. Nothing is lost if you go on in this one.'),
    html('div', {class: 'actions'}, button('take-over', 'Go on in this tab', takeOver)),
  ];
}
