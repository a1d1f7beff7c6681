// Fails: the lid can be opened while the stirrer runs on.
A[] Xlid_open imply NOT Ystirrer
A[] Xfull imply NOT Yfill
// The witness has 60,000 scans.
E<> Ydrain
