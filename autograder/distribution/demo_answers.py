"""The sample class's answers to chapter 2's two written questions: good, partial, wrong, identical and copied."""

_RUNS = (
    "X is the sluggish market and Y the lively one. Both have about the same number of ups and downs, but in X an up "
    "day tends to be followed by another, and the forward algorithm picks this up through the transition matrix. Any "
    "particular record of 5000 days is very unlikely, even under the model that made it, so we can only compare."
)

WRITTEN = {
    "sample-right": (
        "Without stopping, each length has a distribution of its own, so every total is 1 and the column diverges. "
        "With stopping, the total is the chance of that length:\n\n$$\\sum_{T=1}^{\\infty} 0.9^{T-1} \\cdot 0.1 = 1$$"
        "\n\nOnly the second model can compare three words with five, since both are outcomes of **one** experiment.",
        _RUNS,
    ),
    "sample-transposed": (
        "The first column is $P(O \\mid T)$ summed over all sequences, which is always 1, so it adds up to infinity. "
        "The second is $P(T)$, which adds up to 1. I think either model can compare the sentences.",
        "1. X is sluggish and Y is lively.\n2. The *order*: if we shuffled a record, its counts would stay the same "
        "but $P(O \\mid \\lambda)$ would change, because the sluggish market has longer runs.\n3. My friend has a "
        "point. $10^{-2000}$ is very small, so we probably need a model with more states.",
    ),
    "sample-max-for-sum": (
        "Both columns add up to 1, because they are probabilities.",
        "X is sluggish and Y is lively.",
    ),
    "sample-messy": (
        "No stop: 1 + 1 + 1 + ... is infinite. With stop it ends sooner or later, so the chances of ending at each "
        "length come to 1. Use the one with stop, which has an opinion about how long a sentence should be.",
        "X came from the lively market and Y from the sluggish one. Toss a fair coin 5000 times: the result has "
        "probability $2^{-5000}$, and yet the model is exactly right. There are just very many results.",
    ),
    "sample-half-done": ("The one with stop probabilities.", ""),
    "sample-brief": ("The one with stop probabilities.", "X is sluggish and Y is lively."),
    "sample-borrowed": (
        "The left one grows for ever and the right one gets smaller and smaller, so it goes to 0.",
        _RUNS.replace("Both have about", "They have roughly").replace("very unlikely", "really improbable"),
    ),
}
