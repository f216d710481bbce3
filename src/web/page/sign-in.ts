import { post, read, reopen } from "./api.js";
import { find } from "./dom.js";

const token = find("#token", HTMLInputElement);
token.focus();

find("form", HTMLFormElement).addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await post("sign-in", { token: token.value });
    reopen();
  } catch (error) {
    find(".error", HTMLElement).textContent = String(error);
    token.select();
  }
});

// A SameSite=Strict cookie is held back when a link in an alert opens the page, but is sent with this request.
read("api/status").then(reopen, () => {});
