"""Writes figures.json: statsmodels' fits of the table that test/linear/fitted-table.js describes, and Longley's table."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, special
from sklearn.linear_model import Lasso, LogisticRegression
from statsmodels.genmod.families import links

warnings.simplefilter("ignore")
n = np.arange(1, 602)
a, b, g, noise = n * 37 % 101, n * n % 53, n * n // 7 % 3, (n * n * 31 + n * 17) % 97
t = pd.DataFrame({"a": a / 8, "b": b - 20, "g": np.array(["p", "q", "r"])[g], "w": 1 + n % 4, "tries": 6 + n % 5})
t["amount"] = (200 + a + b + 20 * g + 2 * noise) / 64
t["flag"] = (a + b + 10 * g + 4 * noise > 290).astype(int)
t["visits"] = noise * noise * (60 + a + 10 * g) // 60000
t["wins"] = (a + 3 * noise + 9 * g) // 70
t["kind"] = (a + b * g + 5 * noise) // 130 % 3
F, MAIN = sm.families, "a + b + g"


class OddsPower(links.Link):
    def __call__(self, p):
        return 2 * (np.sqrt(p / (1 - p)) - 1)

    def inverse(self, z):
        return 1 / (1 + (1 + z / 2) ** -2.0)

    def deriv(self, p):
        return np.sqrt(p / (1 - p)) / (p * (1 - p))


def figures(fit):
    names = [name.replace("[T.", "=").replace("[", "=").replace("]", "").replace(":", "*").replace("I(a ** 2)", "a^2").replace("Intercept", "(Intercept)") for name in fit.params.index]
    return dict(zip(names, np.array([fit.params, fit.bse, fit.pvalues]).T.tolist()))


def glm(target, family, terms=MAIN, scale=None, **options):
    is_dispersed = scale == "X2" or (scale is None and isinstance(family, (F.Gaussian, F.Gamma, F.InverseGaussian)))
    model = smf.glm(f"{target} ~ {terms}", t, family=family, **options)
    return model.fit(tol=1e-13, tol_criterion="params", maxiter=200, scale=scale, use_t=is_dispersed)


def binomial(link):
    return F.Binomial(link, check_link=False)


def likeliest_alpha():
    def slope(alpha):
        mean, shape, y = glm("visits", F.NegativeBinomial(alpha=alpha)).mu, 1 / alpha, t.visits
        return (special.digamma(y + shape) - special.digamma(shape) + np.log(shape / (shape + mean)) + (mean - y) / (shape + mean)).sum()

    return optimize.brentq(slope, 0.05, 5, xtol=1e-14)


fits = {
    "target=flag": glm("flag", F.Binomial()),
    **{f"target=flag, link={name}": glm("flag", binomial(link)) for name, link in {"probit": links.Probit(), "cloglog": links.CLogLog(), "loglog": links.LogLog(), "cauchit": links.Cauchy(), "log": links.Log(), "clog": links.LogC()}.items()},
    "target=flag, link=oddspower, link_param=0.5": glm("flag", binomial(OddsPower())),
    "target=flag, weights=row_weights": glm("flag", F.Binomial(), var_weights=t.w),
    "target=flag, intercept=false": glm("flag", F.Binomial(), "0 + g + a + b"),
    "target=flag, interaction=a^2; a*g": glm("flag", F.Binomial(), MAIN + " + I(a**2) + a:g"),
    "target=flag, effect=b; a*b": glm("flag", F.Binomial(), "b + a:b"),
    "target=wins, family=binomial, trials=tries": glm("wins + I(tries - wins)", F.Binomial()),
    "target=amount, family=gaussian": glm("amount", F.Gaussian()),
    "target=amount, family=gaussian, link=log": glm("amount", F.Gaussian(links.Log())),
    "target=amount, family=gamma": glm("amount", F.Gamma()),
    "target=amount, family=gamma, link=identity, family_param=0.5": glm("amount", F.Gamma(links.Identity()), scale=0.5),
    "target=amount, family=gamma, link=power, link_param=0.25": glm("amount", F.Gamma(links.Power(0.25), check_link=False)),
    "target=amount, family=wald": glm("amount", F.InverseGaussian()),
    "target=visits, family=poisson": glm("visits", F.Poisson()),
    "target=visits, family=poisson, link=sqrt, family_param=quasi": glm("visits", F.Poisson(links.Sqrt()), scale="X2"),
    "target=visits, family=negativebinomial": glm("visits", F.NegativeBinomial(alpha=likeliest_alpha())),
    "target=visits, family=negativebinomial, family_param=0.5, link=cannegbinom, link_param=0.5": glm("visits", F.NegativeBinomial(links.NegativeBinomial(0.5), alpha=0.5)),
}
classes = smf.mnlogit(f"kind ~ {MAIN}", t).fit(tol=1e-13, disp=False)
by_class = [figures(pd.DataFrame({"params": classes.params[k], "bse": classes.bse[k], "pvalues": classes.pvalues[k]})) for k in (0, 1)]

# With a column for every level, statsmodels' pseudoinverse gives the answer of least norm.
every_level = pd.concat([t[["a", "b"]], pd.get_dummies(t.g, dtype=float)], axis=1)
regressions = {
    "intercept=true": sm.OLS(t.amount, every_level.assign(one=1.0)).fit(),
    "weights=row_weights, usesvdsolver=true": sm.WLS(t.amount, every_level.assign(one=1.0), weights=t.w).fit(),
    "intercept=false, incolumn=a; b": sm.OLS(t.amount, t[["a", "b"]]).fit(),
}

spread = t[["a", "b"]].std(ddof=0)
penalised = {
    "target=flag, l2=30": LogisticRegression(C=1 / 30, solver="newton-cholesky", tol=1e-14).fit(t[["a", "b"]] / spread, t.flag),
    "target=amount, family=gaussian, l1=200": Lasso(alpha=200 / len(t), tol=1e-14).fit(t[["a", "b"]] / spread, t.amount),
}
longley = sm.datasets.longley.load_pandas().data
everything = {
    "statsmodels": statsmodels.__version__,
    "glm": {**{keys: [figures(fit)] for keys, fit in fits.items()}, "target=kind, family=multinomial": by_class},
    "regressions": {keys: {"terms": list(figures(fit).values()), "fit": [fit.rsquared, fit.ssr, fit.scale]} for keys, fit in regressions.items()},
    "penalised": {keys: [*(np.ravel(fit.coef_) / spread), *np.ravel(fit.intercept_)] for keys, fit in penalised.items()},
    # J. W. Longley (1967), Journal of the American Statistical Association 62. It is in the public domain.
    "longley": longley.values.tolist(),
}
Path(__file__).with_name("figures.json").write_text(json.dumps(everything) + "\n")
