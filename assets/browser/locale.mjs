export const DECIMAL_MARK = (1.5).toLocaleString().includes(",") ? "," : ".";
