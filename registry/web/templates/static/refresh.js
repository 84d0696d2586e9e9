// Renew the parts marked data-live, and keep what is typed in the form and the focus on a link.
const stale = document.getElementById("stale");
setInterval(async () => {
  try {
    const reply = await fetch(location.href, { signal: AbortSignal.timeout(20000) });
    if (reply.status >= 500 || reply.status === 401) throw new Error(reply.statusText);
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    for (const part of document.querySelectorAll("[data-live]")) {
      const focused = part.contains(document.activeElement) && document.activeElement.getAttribute("href");
      part.replaceChildren(...fresh.getElementById(part.id).childNodes);
      [...part.querySelectorAll("a")].find(link => link.getAttribute("href") === focused)?.focus();
    }
    stale.hidden = true;
  } catch {
    stale.hidden = false;
  }
}, 30000);
