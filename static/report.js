// The form opens on the reporter's own date, which may not be the server's.
const dateField = document.querySelector("[data-today]");
if (dateField && !document.querySelector("[role=alert]") && dateField.value === dateField.defaultValue) {
  const now = new Date();
  dateField.value = new Date(now - now.getTimezoneOffset() * 60000).toISOString().slice(0, 10);
}
